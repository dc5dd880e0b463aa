#pragma once

#include "sonoRun.h"

namespace sono
{
inline Flag NoCompressFlag()
{
  return { "no-compress", "", "Write MetaImage and NRRD without compression.", { "disable-compression" } };
}

/** Stages the output that a flag names. An extension that `requireFormat` refuses is wrong usage. */
inline Path StageOutput(Run & run, const std::string & flag, void (*requireFormat)(const Path &))
{
  const Path path = run.arguments.Require(flag);
  try
  {
    requireFormat(path);
  }
  catch (const Error & error)
  {
    throw UsageError("{}", error.what());
  }
  return run.Output(path);
}
} // namespace sono
