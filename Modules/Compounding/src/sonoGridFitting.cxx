#include "sonoGridFitting.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMemory.h"

namespace sono
{
namespace
{
Matrix3 MeanAxesOf(const Sweep & sweep)
{
  Matrix3 sum = Matrix3::Zero();
  for (const std::size_t index : sweep.PosedFrames())
  {
    sum += sweep.frames[index].imageToWorld->linear().colwise().normalized();
  }
  return NearestRotation(sum);
}

Box BoundsAlong(const Matrix3 & axes, std::span<const Sweep * const> sweeps)
{
  Box box;
  for (const Sweep * sweep : sweeps)
  {
    for (const Frame & frame : sweep->frames)
    {
      if (frame.imageToWorld && (frame.IsUsable() || frame.status == FrameStatus::Skipped))
      {
        for (const auto & corner : sweep->mask.bounds.Corners())
        {
          box.extend(axes.transpose() * (*frame.imageToWorld * corner));
        }
      }
    }
  }
  return box;
}

Eigen::Array3d SizeFor(const Vector3 & extentMm, const Vector3 & spacingMm)
{
  return (extentMm.array() / spacingMm.array() + 0.5).floor() + 1;
}

/** The finest spacing of two significant digits, from `leastMm` up, that gives at most that many voxels. */
double SpacingThatFits(const Vector3 & extentMm, double leastMm, double voxels)
{
  for (int exponent = static_cast<int>(std::floor(std::log10(leastMm))) - 1; exponent < 308; ++exponent)
  {
    for (int digits = 10; digits < 100; ++digits)
    {
      const double spacing = exponent < 0 ? digits / std::pow(10.0, -exponent) : digits * std::pow(10.0, exponent);
      const auto size = SizeFor(extentMm, Vector3::Constant(spacing));
      if (spacing >= leastMm * (1 - 1e-4) && size.prod() <= std::max(voxels, 1.0) &&
          size.maxCoeff() <= limits::volumeSide)
      {
        return spacing;
      }
    }
  }
  throw Error("The poses lie too far apart for any grid.");
}

Vector3 DefaultSpacing(std::span<const Sweep * const> sweeps, const Vector3 & extentMm)
{
  double pixelMm = std::numeric_limits<double>::max();
  for (const Sweep * sweep : sweeps)
  {
    pixelMm = std::min(pixelMm, sweep->PosedPixelSizeMm().maxCoeff());
  }
  return Vector3::Constant(SpacingThatFits(extentMm, pixelMm, 32e6));
}

void RequireRoom(const Eigen::Array3d & size, const Vector3 & spacingMm, const Vector3 & extentMm, double bytesPerVoxel)
{
  constexpr double framesAndSumsBytes = 160 << 20;
  const double needed = size.prod() * bytesPerVoxel + framesAndSumsBytes;
  const double available = AvailableBytes();
  if (needed <= available && size.maxCoeff() <= limits::volumeSide)
  {
    return;
  }
  const auto cause = needed > available
                       ? fmt::format("need {}, and {} is available", DescribeBytes(needed), DescribeBytes(available))
                       : fmt::format("are more than {} a side", limits::volumeSide);
  constexpr double longerThanAnyScanMm = 1000;
  throw Error("The volume is too large for memory: it spans {:.1f} x {:.1f} x {:.1f} mm, and its {:.0f} x {:.0f} x "
              "{:.0f} voxels of {:g} mm {}. `spacingMm={:g}` fits.{}",
              extentMm.x(), extentMm.y(), extentMm.z(), size.x(), size.y(), size.z(), spacingMm.minCoeff(), cause,
              SpacingThatFits(extentMm, spacingMm.minCoeff(), 0.9 * (available - framesAndSumsBytes) / bytesPerVoxel),
              extentMm.maxCoeff() > longerThanAnyScanMm
                ? " An extent like that points to a stray pose or a missing calibration."
                : "");
}
} // namespace

Grid FitGrid(std::span<const Sweep * const> sweeps, const GridOptions & options, double bytesPerVoxel)
{
  if (const auto & given = options.exactly)
  {
    RequirePositive(given->size.minCoeff(), "The grid's size");
    RequirePositive(given->spacingMm.minCoeff(), "The spacing");
    const Eigen::Array3d size = given->size.cast<double>();
    RequireRoom(size, given->spacingMm, (size - 1) * given->spacingMm.array(), bytesPerVoxel);
    return *given;
  }

  Grid grid;
  grid.axes = options.alongSweep ? MeanAxesOf(*sweeps.front()) : Matrix3::Identity();
  const Box box = BoundsAlong(grid.axes, sweeps);
  const Vector3 extentMm = box.sizes();
  grid.originMm = grid.axes * box.min();
  grid.spacingMm = options.spacingMm ? *options.spacingMm : DefaultSpacing(sweeps, extentMm);
  std::ranges::for_each(grid.spacingMm, [](double spacing) { RequirePositive(spacing, "The spacing"); });
  if (options.stretchLastAxis && extentMm.z() >= grid.spacingMm.z())
  {
    grid.spacingMm.z() = extentMm.z() / std::floor(extentMm.z() / grid.spacingMm.z() + 1e-9);
  }
  const auto size = SizeFor(extentMm, grid.spacingMm);
  RequireRoom(size, grid.spacingMm, extentMm, bytesPerVoxel);
  grid.size = size.cast<int>();
  return grid;
}
} // namespace sono
