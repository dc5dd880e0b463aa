#pragma once

#include "sonoDicomClock.h"
#include "sonoFlatVideo.h"
#include "sonoFrameFiles.h"
#include "sonoSweepFile.h"
#include "sonoSweepNames.h"
#include "sonoTesting.h"

#include "sonoTracking.h"
#include <dcmtk/dcmdata/dcpxitem.h>
#include <dcmtk/dcmdata/dcrleerg.h>
#include <dcmtk/dcmdata/dctk.h>
#include <dcmtk/dcmjpeg/djencode.h>
#include <dcmtk/dcmjpls/djencode.h>
#include <openjpeg.h>

namespace sono
{
class Dicom : public testing::Test
{
protected:
  static constexpr int columns = 16;
  static constexpr int rows = 8;

  void Describe(const char * model, int channels, int frames, const std::vector<Uint8> & pixels)
  {
    Set({ { DCM_SOPClassUID, UID_UltrasoundMultiframeImageStorage },
          { DCM_SOPInstanceUID, "1.2.3" },
          { DCM_PhotometricInterpretation, model },
          { DCM_SamplesPerPixel, std::to_string(channels) },
          { DCM_NumberOfFrames, std::to_string(frames) },
          { DCM_Columns, "16" },
          { DCM_Rows, "8" },
          { DCM_BitsAllocated, "8" },
          { DCM_BitsStored, "8" },
          { DCM_HighBit, "7" },
          { DCM_PixelRepresentation, "0" },
          { DCM_PlanarConfiguration, "0" } });
    data.putAndInsertUint8Array(DCM_PixelData, pixels.data(), pixels.size());
  }

  void Set(const std::vector<std::pair<DcmTagKey, std::string>> & values, DcmItem * item = nullptr)
  {
    for (const auto & [tag, value] : values)
    {
      ASSERT_TRUE((item ? item : &data)->putAndInsertString(tag, value.c_str()).good());
    }
  }

  void AddRegion(int lastColumn, int lastRow)
  {
    DcmItem * item = nullptr;
    data.findOrCreateSequenceItem(DCM_SequenceOfUltrasoundRegions, item);
    Set({ { DCM_RegionSpatialFormat, "1" },
          { DCM_RegionDataType, "1" },
          { DCM_PhysicalUnitsXDirection, "3" },
          { DCM_PhysicalUnitsYDirection, "3" },
          { DCM_PhysicalDeltaX, "0.01" },
          { DCM_PhysicalDeltaY, "0.02" },
          { DCM_RegionLocationMinX0, "2" },
          { DCM_RegionLocationMinY0, "1" },
          { DCM_RegionLocationMaxX1, std::to_string(lastColumn) },
          { DCM_RegionLocationMaxY1, std::to_string(lastRow) } },
        item);
  }

  Path Save(const Path & name = "image.dcm", E_TransferSyntax syntax = EXS_LittleEndianExplicit)
  {
    DcmRLEEncoderRegistration::registerCodecs();
    DJEncoderRegistration::registerCodecs();
    DJLSEncoderRegistration::registerCodecs();
    EXPECT_TRUE(data.chooseRepresentation(syntax, nullptr).good());
    EXPECT_TRUE(file.saveFile((folder / name).c_str(), syntax).good());
    DcmRLEEncoderRegistration::cleanup();
    DJEncoderRegistration::cleanup();
    DJLSEncoderRegistration::cleanup();
    return folder / name;
  }

  void Encapsulate(std::string coded, E_TransferSyntax syntax, std::size_t fragmentBytes = 1 << 20)
  {
    coded.resize(coded.size() + coded.size() % 2);
    auto * fragments = new DcmPixelSequence(DCM_PixelSequenceTag);
    fragments->insert(new DcmPixelItem(DCM_PixelItemTag));
    for (std::size_t start = 0; start < coded.size(); start += fragmentBytes)
    {
      auto * fragment = new DcmPixelItem(DCM_PixelItemTag);
      fragment->putUint8Array(reinterpret_cast<const Uint8 *>(&coded[start]),
                              std::min(fragmentBytes, coded.size() - start));
      fragments->insert(fragment);
    }
    auto * pixels = new DcmPixelData(DCM_PixelData);
    pixels->putOriginalRepresentation(syntax, nullptr, fragments);
    data.insert(pixels, true);
  }

  /** Flat frames, whose greys count up from `grey`. */
  void SaveFlat(const Path & name, int grey, const std::vector<std::pair<DcmTagKey, std::string>> & values,
                int frames = 1)
  {
    std::vector<Uint8> pixels;
    for (int frame = 0; frame < frames; ++frame)
    {
      pixels.insert(pixels.end(), columns * rows, grey + frame);
    }
    Describe("MONOCHROME2", 1, frames, pixels);
    Set(values);
    Save(name);
  }

  /** In a frame's own functional groups, or in the shared ones for frame -1. */
  void SetInGroup(int frame, const DcmTagKey & group, const DcmTagKey & tag, const std::string & value)
  {
    DcmItem * holder = nullptr;
    DcmItem * item = nullptr;
    data.findOrCreateSequenceItem(frame < 0 ? DCM_SharedFunctionalGroupsSequence : DCM_PerFrameFunctionalGroupsSequence,
                                  holder, std::max(frame, 0));
    holder->findOrCreateSequenceItem(group, item);
    Set({ { tag, value } }, item);
  }

  static std::vector<int> GreysOf(const Sweep & sweep)
  {
    std::vector<int> greys(sweep.frames.size());
    std::ranges::generate(greys, [&, frame = 0]() mutable { return StoredOf(sweep, frame++)[0]; });
    return greys;
  }

  static std::vector<Uint8> Ramp(int count)
  {
    std::vector<Uint8> values(count);
    std::iota(values.begin(), values.end(), 0);
    return values;
  }

  static std::vector<int> StoredOf(const Sweep & sweep, std::size_t frame)
  {
    std::vector<int> values;
    std::ranges::transform(sweep.pixels->ReadStored(frame), std::back_inserter(values),
                           [](std::byte value) { return static_cast<int>(value); });
    return values;
  }

  TemporaryFolder folder;
  DcmFileFormat file;
  DcmDataset & data = *file.getDataset();
};
} // namespace sono
