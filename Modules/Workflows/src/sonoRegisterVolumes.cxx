#include "sonoRegisterVolumes.h"

#include "sonoSweepInput.h"
#include "sonoTransformFile.h"
#include "sonoVolumeRegistrationFilter.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
std::optional<Pose> RigidStart(const Job & job, const FileOr<Pose> & source)
{
  if (!source.IsGiven())
  {
    return std::nullopt;
  }
  constexpr double rounding = 1e-3; // allows for a rotation that was written with few decimals
  Pose initial = job.Read(source, "initial", ReadTransform);
  if (!initial.matrix().allFinite() || !initial.linear().isApprox(NearestRotation(initial.linear()), rounding))
  {
    throw Error("{} scales, shears or mirrors. The registration is rigid, and so must its start be.",
                NameOf(source, "initial"));
  }
  initial.linear() = NearestRotation(initial.linear());
  return initial;
}

/** With NaN in the voxels that do not count. */
Volume::ConstPointer WithoutIgnored(const Volume::ConstPointer & volume, std::optional<double> ignored)
{
  const auto isIgnored = [&](float value) { return value == ignored || std::isinf(value); };
  if (std::ranges::none_of(VoxelsOf(*volume), isIgnored))
  {
    return volume;
  }
  const auto marked = MakeVolume(Grid::Of(*volume));
  std::ranges::replace_copy_if(VoxelsOf(*volume), marked->GetBufferPointer(), isIgnored, NAN);
  return marked;
}
} // namespace

RegisterResult RegisterVolumes(const VolumeSource & fixed, const VolumeSource & moving, const RegisterOptions & options,
                               Context & context)
{
  Job job(context);
  const auto filter = VolumeRegistrationFilter::New();
  filter->SetOptions({ .initial = RigidStart(job, options.initial) });
  filter->SetFixed(WithoutIgnored(OpenVolume(job, fixed), options.ignore));
  filter->SetMoving(WithoutIgnored(OpenVolume(job, moving), options.ignore));
  UpdateWithProgress(*filter, job.ProgressBar("Registering"));

  const auto & found = filter->GetSummary();
  const Grid grid = Grid::Of(*filter->GetFixed());
  job.Warn(found.warnings);
  job.figures = { { "fixed_to_moving", RowsOf(found.fixedToMoving) },
                  { "rotation_deg", Degrees(Eigen::AngleAxisd(found.fixedToMoving.linear()).angle()) },
                  { "shift_mm", (found.fixedToMoving * grid.Centre() - grid.Centre()).norm() },
                  { "mutual_information_before_bits", found.bitsBefore },
                  { "mutual_information_after_bits", found.bitsAfter },
                  { "overlap_percent", 100 * found.overlap } };
  RegisterResult result{ job.Found(), found.fixedToMoving, grid.Centre() };
  if (options.resample)
  {
    result.resampled = Resample(*filter->GetMoving(), grid, found.fixedToMoving);
    std::ranges::replace_if(
      VoxelsOf(*result.resampled), [](float value) { return std::isnan(value); },
      static_cast<float>(options.ignore.value_or(0)));
  }
  return result;
}
} // namespace sono
