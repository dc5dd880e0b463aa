#pragma once

#include "sonoSweepFile.h"
#include "sonoTesting.h"
#include "sonoVolumeFile.h"

#include <nlohmann/json.hpp>
#include <sys/wait.h>

namespace sono
{
/** Runs the program as a user would, in an empty folder. */
class CommandLine : public testing::Test
{
protected:
  struct Outcome
  {
    int status;
    std::string output;
    std::string messages;
  };

  /** `before` is shell text that goes in front of the program. A run that hangs is stopped. */
  Outcome Run(const std::string & arguments, const std::string & before = "") const
  {
    const TemporaryFolder streams;
    const auto line = fmt::format("cd '{}' && {} '{}' {} >'{}' 2>'{}'", (folder / "").string(), before,
                                  SONOWEAVE_PROGRAM, arguments, (streams / "out").string(), (streams / "err").string());
    const auto script = streams.Write("line", line).string();
    const int status = std::system(fmt::format("timeout -k 5 {} sh '{}'", SONOWEAVE_LONGEST_RUN_S, script).c_str());
    return { WEXITSTATUS(status), streams.Read("out"), streams.Read("err") };
  }

  nlohmann::json Result(const std::string & arguments, const std::string & before = "") const
  {
    const auto outcome = Run(arguments + " --json", before);
    EXPECT_EQ(outcome.status, 0) << outcome.messages;
    return nlohmann::json::parse(outcome.output);
  }

  /** The messages of a run that must end with that status, and leave no file behind. */
  std::string Refusal(int status, const std::string & arguments, const std::string & before = "") const
  {
    const auto names = folder.Names();
    const auto outcome = Run(arguments, before);
    EXPECT_EQ(outcome.status, status) << arguments << ": " << outcome.messages;
    EXPECT_EQ(folder.Names(), names);
    return outcome.messages;
  }

  TemporaryFolder folder;
};
} // namespace sono
