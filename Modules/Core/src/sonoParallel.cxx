#include "sonoParallel.h"

#include "sonoMemory.h"

#include <itkMultiThreaderBase.h>
#include <itkThreadPool.h>

#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstring>
#include <mutex>
#include <numeric>

namespace sono
{
namespace
{
/** Linux zeroes the heap's pages as it maps them anew. Touching each is then enough, and saves writing them twice. */
void ZeroPages(char * start, std::size_t bytes, std::size_t page)
{
#ifdef __linux__
  if (madvise(start, bytes, MADV_DONTNEED) == 0)
  {
    for (std::size_t offset = 0; offset < bytes; offset += page)
    {
      start[offset] = 0;
    }
    return;
  }
#endif
  std::memset(start, 0, bytes);
}
} // namespace

void SetThreadCount(unsigned count)
{
  itk::MultiThreaderBase::SetGlobalDefaultNumberOfThreads(count);
}

void ParallelFor(std::size_t count, const std::function<void(std::size_t)> & task)
{
  // A task that waited for the pool could wait for itself.
  thread_local bool insideTask = false;
  const std::size_t threads = std::min<std::size_t>(count, itk::MultiThreaderBase::GetGlobalDefaultNumberOfThreads());
  if (insideTask || threads <= 1)
  {
    for (std::size_t index = 0; index < count; ++index)
    {
      task(index);
    }
    return;
  }

  std::atomic<std::size_t> next = 0;
  std::mutex failureMutex;
  std::exception_ptr failure;
  std::size_t failedIndex = count;
  const auto work = [&]
  {
    insideTask = true;
    for (std::size_t index = next++; index < count; index = next++)
    {
      try
      {
        task(index);
      }
      catch (...)
      {
        next = count;
        const std::scoped_lock lock(failureMutex);
        if (index < failedIndex)
        {
          failedIndex = index;
          failure = std::current_exception();
        }
      }
    }
    insideTask = false;
  };

  const auto pool = itk::ThreadPool::GetInstance();
  if (const std::size_t present = pool->GetMaximumNumberOfThreads(); present < threads - 1)
  {
    pool->AddThreads(threads - 1 - present);
  }
  std::vector<std::future<void>> others(threads - 1);
  std::ranges::generate(others, [&] { return pool->AddWork(work); });
  work();
  for (const auto & other : others)
  {
    other.wait();
  }
  if (failure)
  {
    std::rethrow_exception(failure);
  }
}

void ParallelFor(std::size_t count, const std::function<void(std::size_t)> & task, const Progress & progress)
{
  const auto reporter = std::this_thread::get_id();
  ParallelFor(count,
              [&](std::size_t index)
              {
                task(index);
                if (std::this_thread::get_id() == reporter)
                {
                  progress(static_cast<double>(index + 1) / static_cast<double>(count));
                }
              });
}

void ParallelForRanges(std::size_t count, std::size_t grain, const std::function<void(std::size_t, std::size_t)> & task)
{
  ParallelFor((count + grain - 1) / grain,
              [&](std::size_t range) { task(range * grain, std::min(count, (range + 1) * grain)); });
}

double ParallelSum(std::size_t count, const std::function<double(std::size_t)> & term)
{
  std::vector<double> terms(count);
  ParallelFor(count, [&](std::size_t index) { terms[index] = term(index); });
  return std::accumulate(terms.begin(), terms.end(), 0.0);
}

Progress PartOf(const Progress & whole, double from, double to)
{
  return [=](double share) { whole(from + share * (to - from)); };
}

void ZeroFreshMemory(void * buffer, std::size_t bytes)
{
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  char * const start = static_cast<char *>(buffer);
  const auto address = reinterpret_cast<std::uintptr_t>(buffer);
  const std::size_t head = std::min(bytes, (page - address % page) % page);
  const std::size_t inPages = (bytes - head) / page * page;
  if (bytes < hugePageBytes)
  {
    std::fill_n(start, bytes, 0);
    return;
  }
  std::memset(start, 0, head);
  std::memset(start + head + inPages, 0, bytes - head - inPages);
  AskForHugePages(start + head, inPages);

  // Each thread takes whole huge pages, or two would map the same one.
  const std::size_t lead = (address + head) % hugePageBytes;
  ParallelForRanges(lead + inPages, 2 * hugePageBytes,
                    [&](std::size_t first, std::size_t end)
                    {
                      first = std::max(first, lead);
                      ZeroPages(start + head + (first - lead), end - first, page);
                    });
}
} // namespace sono
