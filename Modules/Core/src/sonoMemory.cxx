#include "sonoMemory.h"

#include "sonoError.h"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>

namespace sono
{
namespace
{
constexpr double unlimited = std::numeric_limits<double>::infinity();

/** A size from one of the kernel's "Key: N kB" listings. */
double ListedBytes(const char * listing, std::string_view key, double otherwise)
{
  std::ifstream stream(listing);
  double kibibytes = 0;
  for (std::string word; stream >> word;)
  {
    if (word == key && stream >> kibibytes)
    {
      return 1024 * kibibytes;
    }
  }
  return otherwise;
}

/** Containers and batch schedulers set their limit on the process's control group or on one above it. */
double ControlGroupLimit()
{
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == line.npos)
    {
      continue;
    }
    std::filesystem::path folder = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (const auto & part : std::filesystem::path(line.substr(line.find(':', line.find(':') + 1) + 1)))
    {
      folder /= part.relative_path();
      if (double bytes = 0; std::ifstream(folder / (unified ? "memory.max" : "memory.limit_in_bytes")) >> bytes)
      {
        limit = std::min(limit, bytes);
      }
    }
  }
  return limit;
}
} // namespace

double AvailableBytes()
{
  double bytes = std::min(ListedBytes("/proc/meminfo", "MemAvailable:", unlimited),
                          ControlGroupLimit() - ListedBytes("/proc/self/status", "VmRSS:", 0));
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
  {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - ListedBytes("/proc/self/status", "VmSize:", 0));
  }
  return std::max(bytes, 0.0);
}

void RequireMemory(double bytes, std::string_view what)
{
  if (const double available = AvailableBytes(); !(bytes <= available))
  {
    throw Error("{} needs {} of memory, and {} is available.", what, DescribeBytes(bytes), DescribeBytes(available));
  }
}

std::string DescribeBytes(double bytes)
{
  for (const char * unit : { "bytes", "KiB", "MiB", "GiB" })
  {
    if (bytes < 999.5)
    {
      return fmt::format("{:.3g} {}", bytes, unit);
    }
    bytes /= 1024;
  }
  return fmt::format("{:.3g} TiB", bytes);
}

void AskForHugePages(void * start, std::size_t bytes)
{
  madvise(start, bytes, MADV_HUGEPAGE);
}

} // namespace sono
