#pragma once

#include "sonoRun.h"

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

/** Stages the output that a flag names. An extension that `requireFormat` refuses is wrong usage. */
Path StageOutput(Run & run, const std::string & flag, void (*requireFormat)(const Path &));
std::optional<Path> StageOutputIfAsked(Run & run, const std::string & flag, void (*requireFormat)(const Path &));
} // namespace sono
