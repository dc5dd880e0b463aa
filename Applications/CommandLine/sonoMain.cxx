#include "sonoHelp.h"
#include "sonoTerminal.h"
#include "sonoVersion.h"

#include <malloc.h>

#include <iostream>

namespace sono
{
namespace
{
enum ExitStatus
{
  Done = 0,
  Failed = 1,
  WrongUsage = 2
};

/** Frames come and go all the time. Unless the allocator keeps their memory, the kernel maps and zeroes it each time.
 */
void KeepFreedMemory()
{
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 8 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

ExitStatus Execute(Command command, const std::vector<std::string> & words)
{
  command.flags.push_back(CommonFlags());
  Terminal terminal;
  terminal.printsJson = std::ranges::count(words, "--json") > 0;
  std::optional<Arguments> arguments;
  std::optional<Run> run;
  const auto fail = [&](ExitStatus status, std::string_view message)
  {
    const auto worded = Reworded(message, AsFlag);
    terminal.Fail(worded);
    if (run)
    {
      run->figures["error"] = worded;
    }
    terminal.PrintJson(run ? run->Summary() : Json{ { "error", worded } });
    return status;
  };
  try
  {
    if (arguments.emplace(words, command.flags).Has("help"))
    {
      std::cout << HelpFor(command);
      return Done;
    }
    terminal.quiet = arguments->Has("quiet");
    terminal.printsJson = arguments->Has("json");
    run.emplace(command.name, *arguments, terminal);
    if (const auto threads = arguments->Integer("threads", 1, ITK_MAX_THREADS))
    {
      SetThreadCount(*threads);
    }
    command.run(*run);
    run->Commit();
    std::ranges::for_each(run->context.notes, [&](const std::string & note) { terminal.Tell(note, false); });
    terminal.PrintJson(run->Summary());
    return Done;
  }
  catch (const OptionError & error)
  {
    return fail(WrongUsage, fmt::format("{} See sonoweave {} --help.", error.what(), command.name));
  }
  catch (const itk::ExceptionObject & error)
  {
    return fail(Failed, fmt::format("{}", fmt::join(SplitWords(error.GetDescription()), " ")));
  }
  catch (const std::bad_alloc &)
  {
    return fail(Failed, "The memory ran out.");
  }
  catch (const std::exception & error)
  {
    return fail(Failed, error.what());
  }
}

ExitStatus Dispatch(const std::vector<std::string> & words)
{
  const auto commands = AllCommands();
  if (words.empty())
  {
    std::cerr << Overview(commands);
    return WrongUsage;
  }
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "--version")
  {
    std::cout << (words[0] == "--version" ? fmt::format("sonoweave {}\n", version) : Overview(commands));
    return Done;
  }
  if (const auto reference = words[0] == "--reference" ? ReferenceAs(words.back(), commands) : std::nullopt)
  {
    std::cout << *reference;
    return Done;
  }
  std::vector<Command> family;
  for (const Command & command : commands)
  {
    const auto name = SplitWords(command.name);
    if (words.size() >= name.size() && std::equal(name.begin(), name.end(), words.begin()))
    {
      return Execute(command, { words.begin() + std::ssize(name), words.end() });
    }
    if (name[0] == words[0])
    {
      family.push_back(command);
    }
  }
  if (family.empty())
  {
    Terminal().Fail(fmt::format("\"{}\" is no command. See sonoweave --help.", Excerpt(words[0])));
    return WrongUsage;
  }
  const bool asked = words.back() == "--help" || words.back() == "-h";
  (asked ? std::cout : std::cerr) << Overview(family);
  return asked ? Done : WrongUsage;
}
} // namespace
} // namespace sono

int main(int count, char ** words) // NOLINT(bugprone-exception-escape): only reporting an error could still throw
{
  sono::KeepFreedMemory();
  sono::CatchStopSignals();
  const int status = sono::Dispatch({ words + 1, words + count });
  sono::ObeyStopSignal();
  return std::cout.flush() ? status : sono::Failed;
}
