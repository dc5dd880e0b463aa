#pragma once

#include "sonoFiles.h"
#include "sonoParallel.h"
#include "sonoSweep.h"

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

Sweep::Pointer ReadPlusSequence(const Path & path);
void WritePlusSequence(const Sweep & sweep, const Path & path, bool compress, const Progress & progress);
} // namespace sono
