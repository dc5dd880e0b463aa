#include "sonoFusionFilter.h"

#include "sonoError.h"
#include "sonoReducedFrames.h"
#include "sonoStatistics.h"
#include "sonoStoredCompounding.h"
#include "sonoStoredFusion.h"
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
  constexpr std::size_t mostWitnesses = 48;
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
    Plane error = BlurKnown(frames.planes[position], 0.5, 0.5);
    for (int row = 0; row < error.rows; ++row)
    {
      for (int column = 0; column < error.columns; ++column)
      {
        error(column, row) = std::pow(error(column, row) - sampler.At(pose * Vector3(column, row, 0)), 2.0F);
      }
    }
    errors.push_back(BlurKnown(error, 2, 2));
    std::ranges::copy_if(errors.back().values, std::back_inserter(all), [](float value) { return !std::isnan(value); });
  }
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(errors, PixelType::Float), poses);
}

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

  // Part of the better sweep's usual error is there on a frame too: all of it if the views differ much, and a
  // preference for the nearer frame would then print a grid. An error that was measured small may be luck, so some of
  // the usual one is added.
  constexpr double agreementOfEvenBlend = 0.75;
  const double shareOnFrames = std::max(0.1, std::pow((1 - agreement) / (1 - agreementOfEvenBlend), 2));
  const std::array<double, 2> means{ Summarise(all[0]).mean, Summarise(all[1]).mean };
  const double onFrames = shareOnFrames * std::ranges::min(means) + 1e-20;
  std::vector<Volume::ConstPointer> risks;
  for (int sweep = 0; sweep < 2; ++sweep)
  {
    const auto risk =
      VolumeOfStills(errors[sweep], CompoundingMethod::VoxelLinear, { .spacingMm = 1.5 * *grid.spacingMm });
    const double usual = means[sweep];
    std::ranges::for_each(VoxelsOf(*risk),
                          [&](float & square) {
                            square = static_cast<float>((std::isnan(square) ? usual : square + 0.1 * usual) / onFrames);
                          });
    risks.emplace_back(risk);
  }
  return risks;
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

/** A few slices at a time, so that only the result takes a whole volume's memory. */
void BlendByDistance(const std::array<const Sweep *, 2> & sweeps, Volume & output, const Progress & progress)
{
  constexpr int slicesAtOnce = 48;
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
                      sums += values.isNaN().select(0, values / (nearest + 1e-4F));
                      weights += values.isNaN().select(0, 1 / (nearest + 1e-4F));
                    }
                    Eigen::ArrayXf::Map(output.GetBufferPointer() + whole.Offset({ 0, 0, first }) + offset, x.size()) =
                      sums / weights.max(1e-20F);
                  }
                });
    progress(static_cast<double>(first + part.size.z()) / whole.size.z());
  }
}
} // namespace

FusionFilter::FusionFilter()
{
  SetNumberOfRequiredInputs(2);
}

void FusionFilter::SetPosing(OrthogonalPosingFilter * posing)
{
  m_Posing = posing;
  SetTransversal(posing->GetTransversalOutput());
  SetLongitudinal(posing->GetLongitudinalOutput());
}

std::array<const Sweep *, 2> FusionFilter::GetSweeps()
{
  const auto sweepAt = [&](int which)
  {
    GetInput(which)->Update();
    const auto * sweep = static_cast<const Sweep *>(GetInput(which));
    sweep->RequirePosedFrames(2);
    return sweep;
  };
  return { sweepAt(0), sweepAt(1) };
}

GridOptions FusionFilter::GetGridOptions()
{
  GridOptions grid = GetOptions().grid;
  // Rounding takes off what the turn of a pose has added.
  const double pixelMm = std::round(1e9 * GetSweeps()[0]->PosedPixelSizeMm().minCoeff()) / 1e9;
  grid.spacingMm = grid.spacingMm.value_or(Vector3::Constant(pixelMm));
  return grid;
}

CompoundingOptions FusionFilter::GetBlendingByError()
{
  const auto sweeps = GetSweeps(); // updates the posing
  return { .method = CompoundingMethod::Morph,
           .grid = GetGridOptions(),
           .bridgeMm = anyGapMm,
           .risks = MeasureRisks(sweeps, m_Posing ? m_Posing->GetSummary().agreement : GetOptions().agreement) };
}

CompoundingFilter::Pointer FusionFilter::MakeCompounder(const CompoundingOptions & options)
{
  auto compounder = CompoundingFilter::New();
  std::ranges::for_each(GetSweeps(), [&](const Sweep * sweep) { compounder->AddSweep(sweep->Copy()); });
  compounder->SetOptions(options);
  return compounder;
}

StoredVolume FuseStored(FusionFilter & filter, PixelType type, const Progress & progress)
{
  if (filter.GetOptions().blend == Blend::ByError)
  {
    const auto sweeps = filter.GetSweeps();
    return CompoundStored({ sweeps.begin(), sweeps.end() }, filter.GetBlendingByError(), type,
                          PartOf(progress, 0.2, 1));
  }
  UpdateWithProgress(filter, progress);
  StoredVolume stored(Grid::Of(*filter.GetOutput()), type);
  stored.Store(0, VoxelsOf(*filter.GetOutput()));
  return stored;
}

void FusionFilter::GenerateOutputInformation()
{
  const auto compounder = MakeCompounder({ .grid = GetGridOptions() });
  compounder->UpdateOutputInformation();
  GetOutput()->CopyInformation(compounder->GetOutput());
}

void FusionFilter::EnlargeOutputRequestedRegion(itk::DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

void FusionFilter::GenerateData()
{
  const auto progress = ProgressOf(*this);
  if (GetOptions().blend == Blend::ByDistance)
  {
    AllocateZeros(*GetOutput());
    BlendByDistance(GetSweeps(), *GetOutput(), progress);
    return;
  }
  const auto compounder = MakeCompounder(GetBlendingByError());
  UpdateWithProgress(*compounder, PartOf(progress, 0.2, 1));
  GraftOutput(compounder->GetOutput());
}
} // namespace sono
