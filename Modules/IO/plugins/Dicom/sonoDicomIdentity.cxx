#include "sonoDicomIdentity.h"

#include "sonoDicomFrames.h"
#include "sonoError.h"

#include <dcmtk/dcmdata/dcdeftag.h>

#include <algorithm>

namespace sono
{
namespace
{
constexpr const char * utf8CharacterSet = "ISO_IR 192";

/** Of the modules Patient and General Study (PS3.3, C.7.1.1 and C.7.2.1): those that must be there, if only empty. */
const std::array requiredIdentity{ DCM_PatientName,    DCM_PatientID, DCM_PatientBirthDate,       DCM_PatientSex,
                                   DCM_StudyDate,      DCM_StudyTime, DCM_ReferringPhysicianName, DCM_StudyID,
                                   DCM_AccessionNumber };
/** Those by which an archive also matches a patient and a study, or knows them to be anonymised. */
const std::array optionalIdentity{ DCM_SpecificCharacterSet,
                                   DCM_IssuerOfPatientID,
                                   DCM_PatientIdentityRemoved,
                                   DCM_DeidentificationMethod,
                                   DCM_DeidentificationMethodCodeSequence,
                                   DCM_StudyInstanceUID,
                                   DCM_StudyDescription };

void CopyIdentity(const Path & path, DcmDataset & identity)
{
  DcmFileFormat file;
  const auto status =
    file.loadFileUntilTag(path.c_str(), EXS_Unknown, EGL_noChange, DCM_MaxReadLength, ERM_autoDetect, DCM_PixelData);
  if (status.bad())
  {
    throw Error("{} is cut off, damaged or not DICOM: {}.", path.string(), status.text());
  }
  if (DicomText(*file.getDataset(), DCM_StudyInstanceUID).empty())
  {
    throw Error("{} belongs to no study. Give `join` one of the study's images.", path.string());
  }
  const auto copy = [&](const DcmTagKey & tag) { file.getDataset()->findAndInsertCopyOfElement(tag, &identity); };
  std::ranges::for_each(requiredIdentity, copy);
  std::ranges::for_each(optionalIdentity, copy);
  identity.loadAllDataIntoMemory();
}

void PutDescription(const std::string & description, DcmDataset & identity)
{
  // The patient's name keeps its bytes unless the description needs other letters.
  const bool isAscii = std::ranges::all_of(description, [](char letter) { return isascii(letter) != 0; });
  if (!isAscii && DicomText(identity, DCM_SpecificCharacterSet) != utf8CharacterSet)
  {
    if (const auto status = identity.convertToUTF8(); status.bad())
    {
      throw Error("The text of the file to `join` cannot be turned into UTF-8: {}. Keep `description` to ASCII.",
                  status.text());
    }
  }
  identity.putAndInsertString(DCM_SeriesDescription, description.c_str());
}
} // namespace

DcmDataset IdentityOfSeries(const DicomSeriesOptions & options)
{
  DcmDataset identity;
  std::ranges::for_each(requiredIdentity, [&](const DcmTagKey & tag) { identity.insertEmptyElement(tag); });
  if (options.join)
  {
    CopyIdentity(*options.join, identity);
  }
  PutDescription(options.description.value_or("3-D ultrasound, research only"), identity);
  return identity;
}
} // namespace sono
