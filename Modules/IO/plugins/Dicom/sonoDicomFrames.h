#pragma once

#include "sonoFrameSource.h"
#include "sonoGeometry.h"

#include <dcmtk/dcmdata/dcfilefo.h>

namespace sono
{
/** The frames of a loaded file, decoded when they are needed: grey, or RGB whatever the file's colour model. */
std::shared_ptr<const FrameSource> OpenDicomFrames(const std::shared_ptr<DcmFileFormat> & file,
                                                   const std::string & name);

/** Empty if the element is absent. Several values are parted by backslashes. */
std::string DicomText(DcmItem & item, const DcmTagKey & tag);
/** The first value, of any numeric or text representation. */
std::optional<double> DicomNumber(DcmItem & item, const DcmTagKey & tag);
/** The items of a sequence; none if it is absent. */
std::vector<DcmItem *> DicomItems(DcmItem & item, const DcmTagKey & tag);
/** Exactly `count` finite values, or none. */
std::vector<double> DicomNumbers(DcmItem & item, const DcmTagKey & tag, std::size_t count);
/** Width and height in mm. DICOM states the height first. */
std::optional<Vector2> DicomPixelSpacing(DcmItem & item);
} // namespace sono
