#pragma once

#include "sonoStudyFile.h"

#include <fmt/format.h>

namespace sono
{
using NamedSweeps = std::vector<std::pair<std::string, Sweep::Pointer>>;

/** Names the sweeps of one file as a study's are: "FILE:NAME" if there are several. */
inline std::vector<Sweep::Pointer> BundleSweeps(const Path & path, const NamedSweeps & named)
{
  std::vector<Sweep::Pointer> sweeps;
  std::map<std::string, int> uses;
  for (auto [name, sweep] : named)
  {
    if (const int use = ++uses[name]; use > 1)
    {
      name += fmt::format("_{}", use);
    }
    sweep->name = path.string() + (named.size() > 1 ? ":" + name : "");
    Recording & recording = sweep->EditRecording();
    recording.files = { path.string() };
    recording.fields.emplace_back(sweepNameField, name);
    sweeps.push_back(sweep);
  }
  return sweeps;
}
} // namespace sono
