#include "sonoSweepBlending.h"

#include "sonoError.h"
#include "sonoReducedFrames.h"
#include "sonoStatistics.h"
#include "sonoSweepVolume.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
/** The squared error of a volume on the frames of a sweep that did not go into it, as a sweep of its own. */
Sweep::Pointer ErrorsOn(const Sweep & witness, const Volume & volume, std::vector<double> & all)
{
  const double spacingMm = Grid::Of(volume).spacingMm.x();
  constexpr std::size_t mostWitnesses = mostStills; // so a clip takes no longer than stills
  // In voxels. A frame is smoothed about as much as the volume is, and its errors are pooled over some speckles.
  constexpr double frameSigma = 0.5;
  constexpr double errorSigma = 2;
  const ReducedFrames frames(witness, witness.PosedPixelSizeMm(), spacingMm,
                             SomeOf(witness.PosedFrames(), mostWitnesses));
  const Pose planeToLocal = Eigen::Translation3d(frames.firstPixelMm.x(), frames.firstPixelMm.y(), 0) *
                            Eigen::Scaling(Vector3(frames.pixelMm.x(), frames.pixelMm.y(), 1));
  const VolumeSampler sampler(volume);
  std::vector<Plane> errors;
  std::vector<Pose> poses;
  for (std::size_t position = 0; position < frames.Count(); ++position)
  {
    const auto & imageToWorld = witness.frames[frames.numbers[position]].imageToWorld;
    const Pose & pose = poses.emplace_back(*imageToWorld * frames.imageToLocal.inverse() * planeToLocal);
    Plane error = BlurKnown(frames.planes[position], frameSigma, frameSigma);
    for (int row = 0; row < error.rows; ++row)
    {
      for (int column = 0; column < error.columns; ++column)
      {
        error(column, row) = std::pow(error(column, row) - sampler.At(pose * Vector3(column, row, 0)), 2.0F);
      }
    }
    errors.push_back(BlurKnown(error, errorSigma, errorSigma));
    std::ranges::copy_if(errors.back().values, std::back_inserter(all), [](float value) { return !std::isnan(value); });
  }
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(errors, PixelType::Float), poses);
}

/** The frames' planes, as giving millimetres from a grid's voxel indices. */
Eigen::Matrix<float, Eigen::Dynamic, 4> PlanesOf(const Sweep & sweep, const Grid & grid)
{
  const auto posed = sweep.PosedFrames();
  Eigen::Matrix<float, Eigen::Dynamic, 4> planes(posed.size(), 4);
  for (int i = 0; i < std::ssize(posed); ++i)
  {
    const Pose & pose = *sweep.frames[posed[i]].imageToWorld;
    planes.row(i) = (Eigen::Hyperplane<double, 3>(NormalOf(pose), pose.translation()).coeffs().transpose() *
                     grid.IndexToWorld().matrix())
                      .cast<float>();
  }
  return planes;
}

} // namespace

std::vector<Volume::ConstPointer> MeasureRisks(const std::array<const Sweep *, 2> & sweeps, double agreement)
{
  const GridOptions grid{ .spacingMm = Vector3::Constant(WorkingSpacingMm(*sweeps[0])) };
  std::array<std::vector<double>, 2> all;
  std::array<Sweep::Pointer, 2> errors;
  for (int sweep = 0; sweep < 2; ++sweep)
  {
    errors[sweep] =
      ErrorsOn(*sweeps[1 - sweep], *VolumeOfStills(sweeps[sweep], CompoundingMethod::Morph, grid), all[sweep]);
  }
  if (all[0].empty() || all[1].empty())
  {
    throw Error("{} and {} do not cross each other.", sweeps[0]->name, sweeps[1]->name);
  }

  // A risk is the error between a sweep's frames over the error on them. The latter is taken as a share of the better
  // sweep's mean error. That share grows as the views disagree, or favouring the nearer frame would print a grid into
  // the volume, as it did in real muscle.
  constexpr double agreementOfEvenBlend = 0.75;
  constexpr double leastShareOnFrames = 0.1;
  const double disagreement = (1 - agreement) / (1 - agreementOfEvenBlend);
  const double shareOnFrames = std::max(leastShareOnFrames, std::pow(disagreement, 2));
  const std::array<double, 2> means{ Summarise(all[0]).mean, Summarise(all[1]).mean };
  const double onFrames = shareOnFrames * std::ranges::min(means) + 1e-20;

  constexpr double shareOfMeanAdded = 0.1; // an error that was measured as small may be luck
  constexpr double coarsening = 1.5;       // the errors are smooth, so larger voxels hold them
  std::vector<Volume::ConstPointer> risks;
  for (int sweep = 0; sweep < 2; ++sweep)
  {
    const auto risk =
      VolumeOfStills(errors[sweep], CompoundingMethod::VoxelLinear, { .spacingMm = coarsening * *grid.spacingMm });
    const double usual = means[sweep];
    for (float & voxel : VoxelsOf(*risk))
    {
      const double square = std::isnan(voxel) ? usual : voxel + shareOfMeanAdded * usual;
      voxel = static_cast<float>(square / onFrames);
    }
    risks.emplace_back(risk);
  }
  return risks;
}

void BlendByDistance(const std::array<const Sweep *, 2> & sweeps, Volume & output, const Progress & progress)
{
  constexpr int slicesAtOnce = 48;
  constexpr float leastDistanceMm = 1e-4F; // keeps the weight of a voxel on a frame finite
  const Grid whole = Grid::Of(output);
  for (int first = 0; first < whole.size.z(); first += slicesAtOnce)
  {
    const Grid part{ { whole.size.x(), whole.size.y(), std::min(slicesAtOnce, whole.size.z() - first) },
                     whole.spacingMm,
                     whole.IndexToWorld() * Vector3(0, 0, first),
                     whole.axes };
    std::array<Volume::Pointer, 2> volumes;
    std::ranges::transform(sweeps, volumes.begin(),
                           [&](const Sweep * sweep)
                           { return VolumeOfStills(sweep, CompoundingMethod::VoxelLinear, { .exactly = part }); });
    const std::array planes{ PlanesOf(*sweeps[0], part), PlanesOf(*sweeps[1], part) };
    const Eigen::ArrayXf x = Eigen::ArrayXf::LinSpaced(part.size.x(), 0, static_cast<float>(part.size.x() - 1));
    ParallelFor(part.size.z(),
                [&](std::size_t z)
                {
                  for (int y = 0; y < part.size.y(); ++y)
                  {
                    const std::size_t offset = part.Offset({ 0, y, static_cast<int>(z) });
                    Eigen::ArrayXf sums = Eigen::ArrayXf::Zero(x.size());
                    Eigen::ArrayXf weights = sums;
                    for (int sweep = 0; sweep < 2; ++sweep)
                    {
                      Eigen::ArrayXf nearest = Eigen::ArrayXf::Constant(x.size(), INFINITY);
                      for (const auto & plane : planes[sweep].rowwise())
                      {
                        nearest = nearest.min((plane[0] * x + plane.dot(Eigen::RowVector4f(0, y, z, 1))).abs());
                      }
                      const auto values = Eigen::ArrayXf::Map(volumes[sweep]->GetBufferPointer() + offset, x.size());
                      sums += values.isNaN().select(0, values / (nearest + leastDistanceMm));
                      weights += values.isNaN().select(0, 1 / (nearest + leastDistanceMm));
                    }
                    Eigen::ArrayXf::Map(output.GetBufferPointer() + whole.Offset({ 0, 0, first }) + offset, x.size()) =
                      sums / weights.max(1e-20F);
                  }
                });
    progress(static_cast<double>(first + part.size.z()) / whole.size.z());
  }
}
} // namespace sono
