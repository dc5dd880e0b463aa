#pragma once

#include "sonoIgtlFraming.h"
#include "sonoWireBytes.h"

namespace sono
{
/** Twelve floats, column by column. */
Pose NextIgtlMatrix(WireReader & reader);

/** The status of a message's one pose, if its metadata has any. */
std::optional<ToolStatus> IgtlStatusIn(const Fields & metadata);

/** A matrix that cannot be used is Invalid, whatever its sender says. */
ToolSample CheckedSample(const Pose & pose, ToolStatus status);

/** Sorts the fields of a frame of PLUS's into its transforms, its status and the rest. */
void TakeFrameFields(const Fields & fields, ImageEvent & image);

std::vector<StreamEvent> DecodeIgtlTransform(const IgtlHeader & header, const IgtlBody & body);
std::vector<StreamEvent> DecodeIgtlPosition(const IgtlHeader & header, const IgtlBody & body);
/** TDATA and QTDATA. */
std::vector<StreamEvent> DecodeIgtlTools(const IgtlHeader & header, const IgtlBody & body);
} // namespace sono
