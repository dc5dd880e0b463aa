#pragma once

#include "sonoFrameSource.h"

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
} // namespace sono
