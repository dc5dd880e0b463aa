#include "sonoDicomVideo.h"

#include "sonoDicomFrames.h"
#include "sonoError.h"

#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcmetinf.h>
#include <dcmtk/dcmdata/dcpixel.h>
#include <dcmtk/dcmdata/dcpixseq.h>
#include <dcmtk/dcmdata/dcpxitem.h>

#include <mutex>

namespace sono
{
namespace
{
/** The fragments after the table of offsets are one stream, cut at any places (PS3.5, 8.2.5 to 8.2.11). */
class FragmentedStream
{
public:
  explicit FragmentedStream(std::shared_ptr<DcmFileFormat> file)
    : m_File(std::move(file))
  {
    DcmElement * element = nullptr;
    m_File->getDataset()->findAndGetElement(DCM_PixelData, element);
    DcmPixelSequence * fragments = nullptr;
    if (auto * pixels = dynamic_cast<DcmPixelData *>(element))
    {
      E_TransferSyntax syntax = EXS_Unknown;
      const DcmRepresentationParameter * parameter = nullptr;
      pixels->getOriginalRepresentationKey(syntax, parameter);
      pixels->getEncapsulatedRepresentation(syntax, parameter, fragments);
    }
    DcmObject * offsets = fragments ? fragments->nextInContainer(nullptr) : nullptr;
    if (!offsets)
    {
      return;
    }
    for (DcmObject * next = fragments->nextInContainer(offsets); next; next = fragments->nextInContainer(next))
    {
      if (auto * fragment = dynamic_cast<DcmPixelItem *>(next); fragment && fragment->getLength() > 0)
      {
        m_ByStart.emplace(m_Size, fragment);
        m_Size += fragment->getLength();
      }
    }
  }

  std::size_t Size() const { return m_Size; }

  void Read(std::size_t offset, std::span<std::byte> bytes)
  {
    const std::scoped_lock lock(m_Mutex);
    for (auto entry = std::prev(m_ByStart.upper_bound(offset)); !bytes.empty(); ++entry)
    {
      const auto & [start, fragment] = *entry;
      const std::size_t count = std::min(bytes.size(), start + fragment->getLength() - offset);
      if (fragment->getPartialValue(bytes.data(), offset - start, count).bad())
      {
        throw Error("The file is cut off, or changed while it was in use.");
      }
      offset += count;
      bytes = bytes.subspan(count);
    }
  }

private:
  std::shared_ptr<DcmFileFormat> m_File;
  std::map<std::size_t, DcmPixelItem *> m_ByStart;
  std::size_t m_Size = 0;
  std::mutex m_Mutex;
};
} // namespace

bool HoldsVideo(DcmFileFormat & file)
{
  // PS3.6, table A-1: these end in 100 to 108, and in a further ".1" if they may have several fragments.
  constexpr std::string_view root = "1.2.840.10008.1.2.4.10";
  const auto syntax = DicomText(*file.getMetaInfo(), DCM_TransferSyntaxUID);
  return syntax.starts_with(root) && syntax.size() > root.size();
}

Sweep::Pointer OpenDicomVideo(const std::shared_ptr<DcmFileFormat> & file, VideoSource source, VideoReader readVideo)
{
  const auto name = source.path.string();
  const auto stream = std::make_shared<FragmentedStream>(file);
  if (stream->Size() == 0)
  {
    throw Error("{} is damaged: it promises a video, and its pixel data hold none.", name);
  }
  source.size = stream->Size();
  source.read = [stream](std::size_t offset, std::span<std::byte> bytes) { stream->Read(offset, bytes); };
  auto sweep = readVideo(source);

  DcmDataset & data = *file->getDataset();
  const auto compare = [&](const DcmTagKey & tag, double found, const char * what, const char * outcome)
  {
    if (const double stated = DicomNumber(data, tag).value_or(found); stated != found)
    {
      sweep->warnings.push_back(
        fmt::format("{} promises {} {}, and its video has {}. {}", name, stated, what, found, outcome));
    }
  };
  constexpr const char * resized = "If it was resized, the file's pixel size is wrong.";
  compare(DCM_NumberOfFrames, static_cast<double>(sweep->frames.size()), "frames", "It may be cut off.");
  compare(DCM_Columns, sweep->Format().columns, "columns", resized);
  compare(DCM_Rows, sweep->Format().rows, "rows", resized);
  return sweep;
}
} // namespace sono
