#pragma once

#include "sonoRun.h"
#include "sonoVolumeFile.h"

/** Flags that several commands have. */
namespace sono
{
Flag VolumeOutputFlag();
Flag TypeFlag();
Flag NoCompressFlag();
Flag SeedFlag();
Flag ReportFlag();
Flag ListenFlag();

std::string ListenAddressOf(const Arguments & arguments);

std::uint64_t SeedOf(const Arguments & arguments);

/** From --size. */
std::optional<Eigen::Vector2i> FrameSizeOf(const Arguments & arguments);

void RequireTableFormat(const Path & path);
void RequireXmlFormat(const Path & path);
void RequireJsonFormat(const Path & path);
void RequireStudyFormat(const Path & path);

/** In seconds, from a flag in milliseconds. */
double SecondsOf(const Arguments & arguments, const std::string & flag);

/** Writes volumes as --type and --no-compress say, and nothing where there is no path. */
class VolumeWriter
{
public:
  explicit VolumeWriter(const Run & run);

  /** `usual` is the type without the flag. */
  VolumeWriteOptions OptionsFor(PixelType usual) const;
  void Write(const std::vector<Volume::Pointer> & phases, const std::optional<Path> & path, PixelType usual) const;
  /** For what is no grey, and so does not follow --type. */
  void WriteFloats(const Volume * volume, const std::optional<Path> & path) const;

private:
  std::optional<PixelType> m_Type;
  VolumeWriteOptions m_Options;
};
} // namespace sono
