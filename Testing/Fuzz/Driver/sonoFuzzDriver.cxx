#include "sonoError.h"
#include "sonoFiles.h"
#include "sonoFuzzTargets.h"

#include <algorithm>
#include <cstdio>

namespace
{
const sono::FuzzTarget * chosenTarget = nullptr;
}

/** Chooses the target by FUZZ_TARGET, and writes its samples to the folder FUZZ_CORPUS. Without one, lists them all. */
extern "C" int LLVMFuzzerInitialize(int *, char ***)
{
  const char * name = std::getenv("FUZZ_TARGET");
  const char * corpus = std::getenv("FUZZ_CORPUS");
  const auto & targets = sono::FuzzTargets();
  const auto found = std::ranges::find(targets, name ? name : "", &sono::FuzzTarget::name);
  if (found == targets.end())
  {
    std::ranges::for_each(targets, [](const auto & target) { std::puts(target.name.c_str()); });
    std::exit(name ? 2 : 0);
  }
  chosenTarget = &*found;
  for (std::size_t number = 0; corpus && number < found->samples.size(); ++number)
  {
    const auto path = sono::Path(corpus) / fmt::format("sample{}", number);
    std::filesystem::remove(path);
    sono::WriteText(path, found->samples[number]);
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char * bytes, std::size_t size)
{
  try
  {
    chosenTarget->parse({ bytes, size });
  }
  catch (const sono::Error &)
  {
    return 0; // a refusal is a right answer
  }
  return 0;
}
