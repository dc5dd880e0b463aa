#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace sono
{
/** A parser of ours, with some inputs that it accepts. */
struct FuzzTarget
{
  std::string name;
  /** May throw Error, and nothing else. */
  void (*parse)(std::string_view bytes);
  std::vector<std::string> samples;
};

std::vector<FuzzTarget> TableFuzzTargets();
std::vector<FuzzTarget> RasterFuzzTargets();
std::vector<FuzzTarget> ScannerFuzzTargets();
std::vector<FuzzTarget> StreamFuzzTargets();
/** All of those. */
const std::vector<FuzzTarget> & FuzzTargets();

/** For a parser that wants a file. Each call replaces the last one's. */
std::filesystem::path ScratchFileWith(std::string_view bytes);
} // namespace sono
