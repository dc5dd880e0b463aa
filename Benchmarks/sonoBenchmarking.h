#pragma once

#include <functional>
#include <string>

namespace sono
{
/** Prepares what a benchmark needs, outside of the timing, and returns the work. */
using Setup = std::function<std::function<void()>()>;

/** Adds the benchmark group/name. Its time is also given as a ratio to that of the first of its group in the run, and
 *  with the memory that the work adds to the process. `items` is how many frames the work takes, or 0. */
void AddBenchmark(const std::string & group, const std::string & name, double items, const Setup & setup, int runs = 3);

/** Of this process, by the key in /proc/self/status. */
double ResidentMebibytes(std::string_view key);

void AddAcquisitionBenchmarks();
void AddCompoundingBenchmarks();
void AddFilterBenchmarks();
void AddVesselBenchmarks();
void AddSimulatorBenchmarks();
void AddLogBenchmarks();
void AddRefinementBenchmarks();
void AddFusionBenchmarks();
} // namespace sono
