#pragma once

#include <cstddef>
#include <functional>

namespace sono
{
/** Told the share of the work that is done, on the thread that started the work. It may throw to cancel. */
using Progress = std::function<void(double)>;

/** Sets ITK's global number of threads, which all of Sonoweave uses. */
void SetThreadCount(unsigned count);

/** Runs task(0) to task(count - 1) on ITK's threads, starting them in that order. Tasks must not depend on one
 *  another. If some throw, the exception of the first of them comes out. Inside a task it runs on that thread alone. */
void ParallelFor(std::size_t count, const std::function<void(std::size_t)> & task);

/** The same for long work, with reports of its progress. */
void ParallelFor(std::size_t count, const std::function<void(std::size_t)> & task, const Progress & progress);

/** Runs task(first, end) over ranges of `grain` items. The ranges do not depend on the number of threads. */
void ParallelForRanges(std::size_t count, std::size_t grain,
                       const std::function<void(std::size_t, std::size_t)> & task);

/** Adds up term(0) to term(count - 1) in that order, however many threads work them out. */
double ParallelSum(std::size_t count, const std::function<double(std::size_t)> & term);

/** Zeroes a large, freshly allocated buffer on all threads, on huge pages where the system has them. */
void ZeroFreshMemory(void * buffer, std::size_t bytes);

/** The part of `whole` between two of its shares. */
Progress PartOf(const Progress & whole, double from, double to);
} // namespace sono
