#pragma once

#include "sonoRasterHeader.h"
#include "sonoRecording.h"

#include <set>

namespace sono
{
/** How PLUS spells the same things in MetaImage and in NRRD. */
struct PlusKeys
{
  std::string_view orientation;
  std::string_view imageType;
  std::string_view imageStatus;
};
constexpr PlusKeys metaImageKeys{ "UltrasoundImageOrientation", "UltrasoundImageType", "ImageStatus" };
constexpr PlusKeys nrrdKeys{ "ultrasound image orientation", "ultrasound image type", "Status" };
constexpr std::string_view framePrefix = "Seq_Frame";

struct PlusFields
{
  std::vector<Frame> frames;
  Recording recording = {};
  std::set<std::size_t> surplusFrames = {}; // described, but not held
};

/** Sorts the fields of a header into the sweep's times, transforms and statuses, and the rest. */
PlusFields SortPlusFields(const std::string & name, std::vector<HeaderField> fields, std::size_t frameCount);
} // namespace sono
