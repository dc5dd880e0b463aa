#include "sonoVolumeRegistrationFilter.h"

#include "sonoError.h"
#include "sonoMattesMetric.h"
#include "sonoVolumeTools.h"

#include <itkEuler3DTransform.h>

namespace sono
{
namespace
{
constexpr std::size_t fewestSamples = 100;

/** The two volumes at one resolution. */
struct Level
{
  double sizeMm;
  Volume::Pointer fixed;
  Volume::Pointer moving;
};

/** Finest first. */
std::vector<Level> BuildPyramid(const Volume & fixed, const Volume & moving, const RegistrationOptions & options)
{
  constexpr double sigmaVoxels = 0.7; // damps speckle and the ripple of interpolation
  // The coarsest level must still show a shape.
  constexpr double voxelsOfFixed = 16; // along its middle side, since it may be a single slice
  constexpr double voxelsOfMoving = 4; // along its shortest side
  constexpr double halfOctave = 1.4;   // so the last level is the one nearest to that size
  const auto extent = [](const Volume & volume)
  { return Eigen::Array3d(Grid::Of(volume).size.cast<double>() * Grid::Of(volume).spacingMm.array()); };
  const double finest =
    options.finestMm.value_or(std::max(Grid::Of(fixed).spacingMm.minCoeff(), Grid::Of(moving).spacingMm.minCoeff()));
  const double middleSide = extent(fixed).sum() - extent(fixed).minCoeff() - extent(fixed).maxCoeff();
  const double coarsest =
    std::min(options.coarsestMm.value_or(middleSide / voxelsOfFixed), extent(moving).minCoeff() / voxelsOfMoving);
  std::vector<Level> levels;
  for (double size = finest; levels.empty() || size <= halfOctave * coarsest; size *= 2)
  {
    const auto next = [&](const Volume & first, const Volume::Pointer Level::*which)
    {
      const Volume & finer = levels.empty() ? first : *(levels.back().*which);
      return Blur(*Shrink(finer, size), sigmaVoxels * size);
    };
    levels.push_back({ size, next(fixed, &Level::fixed), next(moving, &Level::moving) });
  }
  return levels;
}

/** Of the grey above the darkest. */
Vector3 CentreOfMass(const Volume & volume)
{
  const Grid grid = Grid::Of(volume);
  const float darkest = Bins(volume).darkest;
  Eigen::Vector4d sums = Eigen::Vector4d::Zero();
  ForEachVoxel(grid,
               [&](const Index3 & voxel, std::size_t offset)
               {
                 const float mass = volume.GetBufferPointer()[offset] - darkest;
                 sums += (mass > 0 ? mass : 0) * voxel.cast<double>().matrix().homogeneous();
               });
  return sums[3] > 0 ? grid.IndexToWorld() * sums.hnormalized() : grid.Centre();
}

struct Candidate
{
  Pose localToMoving;
  double nats = 0;
  double overlap = 0;

  /** A small overlap finds chance agreement easily. */
  double Score() const { return nats * std::sqrt(overlap); }
};

/** Climbs the metric by BFGS, from the curvature that the samples' own slopes suggest. */
class Climber
{
public:
  Climber(const Level & level, const Pose & localToWorld, std::size_t samples, const Freedom & freedom)
    : m_Level(level)
    , m_Samples(*level.fixed, localToWorld, samples)
    , m_Bins(*level.moving)
  {
    const Grid grid = Grid::Of(*level.fixed);
    const double radiusMm = (grid.size.cast<double>() * grid.spacingMm.array()).matrix().norm() / std::sqrt(12);
    for (int axis = 0; axis < 3; ++axis)
    {
      m_PerMm[axis] = freedom.turn[axis] ? 1 / radiusMm : 0;
      m_PerMm[axis + 3] = freedom.shift[axis] ? 1 : 0;
    }
  }

  Candidate Climb(const Pose & start, int iterations, double toleranceMm) const
  {
    MattesMetric metric(m_Samples, *m_Level.moving, m_Bins, start);
    Candidate best{ start, 0,
                    static_cast<double>(metric.Samples()) / static_cast<double>(m_Samples.points.size() + 1) };
    if (metric.Samples() < fewestSamples)
    {
      return best;
    }
    // All six steps are in millimetres: a turn by how far it moves a typical sample.
    auto here = metric.At(start, iterations > 0);
    const Matrix6 curvature = m_PerMm.asDiagonal() * here.curvature * m_PerMm.asDiagonal();
    constexpr double ridgeShare = 1e-3;     // keeps it invertible where the samples leave a direction open
    constexpr double longestStepVoxels = 2; // slopes say nothing of what lies further
    // The first curvature is known only up to a factor, so until it is scaled a short step does not mean convergence.
    constexpr double stricterUnscaled = 30;
    constexpr double growth = 3; // of the step, while the metric does not bend down
    Matrix6 inverse = (curvature + (ridgeShare * curvature.trace() + 1e-30) * Matrix6::Identity()).inverse();
    double reach = 1;
    bool scaled = false;
    for (int iteration = 0; iteration < iterations; ++iteration)
    {
      const Vector6 slope = m_PerMm.cwiseProduct(here.slope);
      Vector6 step = reach * inverse * slope;
      step *= std::min(1.0, longestStepVoxels * m_Level.sizeMm / (step.norm() + 1e-30));
      if (step.norm() < (scaled ? toleranceMm : toleranceMm / stricterUnscaled))
      {
        break;
      }
      const Vector6 move = m_PerMm.cwiseProduct(step);
      const Pose tried = best.localToMoving * Rigid(move.head<3>(), move.tail<3>());
      const auto there = metric.At(tried);
      const Vector6 change = slope - m_PerMm.cwiseProduct(there.slope);
      const double bend = change.dot(step);
      if (bend > 0)
      {
        if (!scaled)
        {
          inverse *= bend / change.dot(inverse * change); // Nocedal and Wright, equation 6.20
          scaled = true;
        }
        const Matrix6 keep = Matrix6::Identity() - step * change.transpose() / bend;
        inverse = keep * inverse * keep.transpose() + step * step.transpose() / bend;
      }
      if (there.nats > here.nats)
      {
        best.localToMoving = tried;
        here = there;
        reach = bend > 0 ? 1 : growth * reach;
      }
      else
      {
        reach = std::min(reach, 1.0) / 2;
      }
    }
    best.nats = here.nats;
    return best;
  }

private:
  const Level & m_Level;
  FixedSamples m_Samples;
  Bins m_Bins;
  Vector6 m_PerMm;
};

std::vector<Pose> StartsOf(const Level & coarsest, const Pose & localToWorld, const RegistrationOptions & options)
{
  if (options.initial)
  {
    return { *options.initial * localToWorld };
  }
  const Eigen::Translation3d moments(CentreOfMass(*coarsest.moving) - CentreOfMass(*coarsest.fixed));
  std::vector<Pose> starts{ localToWorld, moments * localToWorld };
  for (int axis = 0; axis < 3; ++axis)
  {
    for (const double degrees : { -25, 25 })
    {
      if (options.searchTurns && options.freedom.turn[axis])
      {
        starts.push_back(starts[1] * Rigid(Radians(degrees) * Vector3::Unit(axis), Vector3::Zero()));
      }
    }
  }
  return starts;
}

itk::Euler3DTransform<double>::Pointer AsItkTransform(const Pose & rigid)
{
  constexpr double roundingOfRotation = 1e-6;
  using Transform = itk::Euler3DTransform<double>;
  Transform::MatrixType rotation;
  Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>(rotation.GetVnlMatrix().data_block()) = rigid.linear();
  auto transform = Transform::New();
  transform->SetMatrix(rotation, roundingOfRotation);
  transform->SetOffset(Transform::OutputVectorType(Vector3(rigid.translation()).data()));
  return transform;
}
} // namespace

VolumeRegistrationFilter::VolumeRegistrationFilter()
{
  SetPrimaryInputName("Fixed");
  AddRequiredInputName("Fixed");
  AddRequiredInputName("Moving");
  SetPrimaryOutput(TransformOutput::New());
  // Stock filters look at the transform before they ask for an update.
  GetTransformOutput()->Set(AsItkTransform(Pose::Identity()));
}

void VolumeRegistrationFilter::GenerateData()
{
  const auto & options = GetOptions();
  const auto progress = ProgressOf(*this);
  if (Grid::Of(*GetMoving()).size.minCoeff() < 4)
  {
    throw Error("The moving volume needs at least 4 voxels a side. To register a slice, make it the fixed one.");
  }
  if (const bool fixed = Bins(*GetFixed()).IsUniform(); fixed || Bins(*GetMoving()).IsUniform())
  {
    throw Error("The {} volume is uniform, so there is nothing to register by.", fixed ? "fixed" : "moving");
  }
  const auto levels = BuildPyramid(*GetFixed(), *GetMoving(), options);
  Pose localToWorld(Grid::Of(*GetFixed()).axes);
  localToWorld.translation() = Grid::Of(*GetFixed()).Centre();

  std::vector<Candidate> candidates;
  std::ranges::transform(StartsOf(levels.back(), localToWorld, options), std::back_inserter(candidates),
                         [](const Pose & start) { return Candidate{ start }; });
  for (auto level = levels.rbegin(); level != levels.rend(); ++level)
  {
    const auto above = static_cast<int>(levels.rend() - level) - 1;
    const Climber climber(*level, localToWorld, std::max<std::size_t>(options.samples >> (2 * above), 6000),
                          options.freedom);
    // A long way changes the overlap, so the first level chooses its samples again.
    ParallelFor(candidates.size(),
                [&](std::size_t i)
                {
                  for (int round = 0; round < (level == levels.rbegin() ? 3 : 1); ++round)
                  {
                    candidates[i] =
                      climber.Climb(candidates[i].localToMoving, 30, level->sizeMm * (above == 0 ? 0.002 : 0.01));
                  }
                });
    std::ranges::stable_sort(candidates, std::greater(), &Candidate::Score);
    candidates.resize(std::min<std::size_t>(candidates.size(), level == levels.rbegin() && above > 1 ? 3 : 1));
    progress(std::pow(0.4, above));
  }
  if (candidates[0].nats == 0)
  {
    throw Error("The volumes do not overlap, so they cannot be registered.");
  }

  const Climber judge(levels[std::min<std::size_t>(1, levels.size() - 1)], localToWorld, 30'000, options.freedom);
  const auto before = judge.Climb(options.initial.value_or(Pose::Identity()) * localToWorld, 0, 0);
  const auto after = judge.Climb(candidates[0].localToMoving, 0, 0);
  m_Summary = { after.localToMoving * localToWorld.inverse(),
                before.nats / std::numbers::ln2,
                after.nats / std::numbers::ln2,
                after.overlap,
                {} };
  Pose rigid = m_Summary.fixedToMoving;
  rigid.linear() = NearestRotation(rigid.linear()); // a volume's axes are square only to the digits of its file
  GetTransformOutput()->Set(AsItkTransform(rigid));
  if (m_Summary.bitsAfter < 0.2 || m_Summary.overlap < 0.1)
  {
    m_Summary.warnings.push_back(fmt::format("The volumes share only {:.2f} bits, over {:.0f} % of the fixed one. They "
                                             "may not show the same thing: look at the result before you use it.",
                                             m_Summary.bitsAfter, 100 * m_Summary.overlap));
  }
}

VolumeRegistrationFilter::Summary Register(const Volume * fixed, const Volume * moving,
                                           const RegistrationOptions & options)
{
  const auto filter = VolumeRegistrationFilter::New();
  filter->SetFixed(fixed);
  filter->SetMoving(moving);
  filter->SetOptions(options);
  filter->Update();
  return filter->GetSummary();
}
} // namespace sono
