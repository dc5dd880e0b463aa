#include "sonoScan.h"

#include "sonoError.h"

namespace sono
{
Scan ScanOf(const std::vector<const Sweep *> & sweeps, const Grid & grid, const CompoundingOptions & options)
{
  if (!options.risks.empty() && options.risks.size() != sweeps.size())
  {
    throw Error("There are {} volumes of risk for {} sweeps.", options.risks.size(), sweeps.size());
  }
  Scan scan{ .grid = grid, .rejectBelow = options.rejectBelow };
  scan.workingBytes =
    options.workingBytes.value_or(std::max(std::size_t{ 80 } << 20, workingBytesPerVoxel * grid.Voxels()));
  for (const Sweep * sweep : sweeps)
  {
    scan.paths.push_back(TraceProbePath(*sweep, options.bridgeMm));
  }
  return scan;
}

void RequireKnownVoxels(const Scan & scan, const CompoundingOptions & options, std::size_t knownVoxels)
{
  for (const auto & path : scan.paths)
  {
    path.sweep->pixels->Verify();
  }
  if (knownVoxels == 0 && !options.mayBeEmpty)
  {
    throw Error("The volume would be empty: {}.",
                options.grid.exactly ? "no frame reaches the given grid. Are both in the same coordinates?"
                                     : "every pixel is rejected or masked");
  }
}
} // namespace sono
