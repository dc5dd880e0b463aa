#include "sonoChildProcess.h"

#include "sonoError.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

namespace sono
{
namespace
{
void LowerLimit(decltype(RLIMIT_AS) resource, rlim_t most)
{
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min(limit.rlim_cur, most);
  setrlimit(resource, &limit);
}

void ConfineThisProcess(const ChildLimits & limits)
{
  const int nowhere = open("/dev/null", O_WRONLY);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  for (const int fatal : { SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGALRM, SIGINT, SIGTERM })
  {
    std::signal(fatal, SIG_DFL); // the program's own handlers would report, or clean up after it
  }
  LowerLimit(RLIMIT_CORE, 0);
  if (std::size_t pages = 0; std::ifstream("/proc/self/statm") >> pages)
  {
    LowerLimit(RLIMIT_AS, pages * sysconf(_SC_PAGESIZE) + limits.moreBytes);
  }
  alarm(limits.seconds);
}

/** The answer goes out after its length, which tells a whole one from one that a crash cut off. */
[[noreturn]] void AnswerAndExit(const std::function<std::string()> & work, const ChildLimits & limits, int toParent)
{
  try
  {
    ConfineThisProcess(limits);
    const std::string answer = work();
    const std::size_t length = answer.size();
    std::FILE * stream = fdopen(toParent, "wb");
    std::fwrite(&length, sizeof length, 1, stream);
    std::fwrite(answer.data(), 1, length, stream);
    std::fclose(stream);
  }
  catch (...)
  {
    _exit(EXIT_FAILURE);
  }
  _exit(EXIT_SUCCESS); // not exit(), which would run the destructors of the parent's temporary files
}

std::string ReadToEnd(int descriptor)
{
  constexpr std::size_t pipeBytes = 1 << 16; // what a pipe holds, on Linux
  std::string all;
  std::vector<char> piece(pipeBytes);
  for (ssize_t count = 0; (count = read(descriptor, piece.data(), piece.size())) > 0 || (count < 0 && errno == EINTR);)
  {
    all.append(piece.data(), std::max<ssize_t>(count, 0));
  }
  return all;
}
} // namespace

std::optional<std::string> RunInChildProcess(const std::function<std::string()> & work, const ChildLimits & limits)
{
  std::array ends{ -1, -1 };
  const auto & [fromChild, toParent] = ends;
  const pid_t child = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  const int fault = errno;
  if (child == 0)
  {
    close(fromChild);
    AnswerAndExit(work, limits, toParent);
  }
  close(toParent);
  std::string message = child > 0 ? ReadToEnd(fromChild) : "";
  close(fromChild);
  if (child < 0)
  {
    throw Error("No process can be started to read the file: {}.", std::generic_category().message(fault));
  }
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR)
  {
  }

  std::size_t length = 0;
  message.copy(reinterpret_cast<char *>(&length), sizeof length);
  if (message.size() != sizeof length + length)
  {
    return std::nullopt;
  }
  return std::move(message.erase(0, sizeof length));
}
} // namespace sono
