#include "sonoCommand.h"
#include "sonoTransformFile.h"
#include "sonoVolumeFile.h"
#include "sonoVolumeRegistrationFilter.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
std::optional<Pose> ReadInitial(Run & run)
{
  const auto path = run.arguments.Text("initial");
  if (!path)
  {
    return std::nullopt;
  }
  Pose initial = ReadTransform(run.Input(*path));
  if (!initial.linear().isApprox(NearestRotation(initial.linear()), 1e-3))
  {
    throw Error("{} scales, shears or mirrors. The registration is rigid, and so must its start be.", *path);
  }
  initial.linear() = NearestRotation(initial.linear());
  return initial;
}

void RunRegister(Run & run)
{
  const auto & arguments = run.arguments;
  const auto & paths = arguments.RequireOperands(2, "the fixed and the moving volume");
  const Path output = StageOutput(run, "output", RequireTransformFormat);
  const auto resampledOutput = StageOutputIfAsked(run, "resampled", RequireVolumeFormat);
  const auto ignored = arguments.Number("ignore");
  const auto filter = VolumeRegistrationFilter::New();
  filter->SetOptions({ .initial = ReadInitial(run) });

  const auto read = [&](const Path & path)
  {
    std::ranges::for_each(FilesOfVolume(path), [&](const Path & file) { run.Input(file); });
    auto volume = ReadVolume(path);
    std::ranges::replace_if(
      VoxelsOf(*volume), [&](float value) { return value == ignored || std::isinf(value); }, NAN);
    return volume;
  };
  const auto fixed = read(paths[0]);
  const auto moving = read(paths[1]);
  filter->SetFixed(fixed);
  filter->SetMoving(moving);
  UpdateWithProgress(*filter, run.ProgressBar("Registering"));

  const auto & found = filter->GetSummary();
  const Vector3 centre = Grid::Of(*fixed).Centre();
  WriteTransform(found.fixedToMoving, centre, output);
  if (resampledOutput)
  {
    const auto resampled = Resample(*moving, Grid::Of(*fixed), found.fixedToMoving);
    std::ranges::replace_if(
      VoxelsOf(*resampled), [](float value) { return std::isnan(value); }, static_cast<float>(ignored.value_or(0)));
    WriteVolume(*resampled, *resampledOutput);
  }
  const double degrees = Degrees(Eigen::AngleAxisd(found.fixedToMoving.linear()).angle());
  const double shiftMm = (found.fixedToMoving * centre - centre).norm();
  run.Warn(found.warnings);
  run.result = { { "output", arguments.Require("output") },
                 { "fixed_to_moving", RowsOf(found.fixedToMoving) },
                 { "rotation_deg", degrees },
                 { "shift_mm", shiftMm },
                 { "mutual_information_before_bits", found.bitsBefore },
                 { "mutual_information_after_bits", found.bitsAfter },
                 { "overlap_percent", 100 * found.overlap } };
  run.Conclude(
    fmt::format("Wrote {}: {:.2f} degrees and {:.2f} mm. The mutual information went from {:.2f} to {:.2f} bits.",
                arguments.Require("output"), degrees, shiftMm, found.bitsBefore, found.bitsAfter));
}
} // namespace

Command RegisterCommand()
{
  return { .name = "register",
           .summary = "Finds the rigid transform between two volumes.",
           .operands = "FIXED MOVING -o T.tfm",
           .description = "It maximises their mutual information, so they may differ in grid, speckle and grey map. "
                          "FIXED may be a single slice.",
           .flags = { { "Output",
                        { { "output", "T.tfm", "An ITK Euler3D transform from fixed to moving points.", { "o" } },
                          { "resampled", "VOLUME", "Also write the moving volume on the fixed one's grid." } } },
                      { "Search",
                        { { "initial", "T.tfm",
                            "Start from this transform. Default: try the volumes' moments and several turns." },
                          { "ignore", "GREY",
                            "Voxels of this value do not count. Give 0 for compounded volumes, whose empty corners "
                            "mislead." } } } },
           .example = "before.mha after.mha --ignore 0 -o motion.tfm --resampled aligned.mha",
           .run = RunRegister };
}
} // namespace sono
