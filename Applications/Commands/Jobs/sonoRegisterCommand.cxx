#include "sonoCommand.h"
#include "sonoRegisterVolumes.h"
#include "sonoTransformFile.h"

namespace sono
{
namespace
{
std::any RunRegister(Run & run)
{
  const auto & arguments = run.arguments;
  const auto & volumes = arguments.RequireOperands(2, "the fixed and the moving volume");
  const auto output = run.MainOutput("output", RequireTransformFormat);
  const auto resampledOutput = run.Output("resampled", RequireVolumeFormat);
  const RegisterOptions options{ arguments.Given<FileOr<Pose>>("initial"), arguments.Number("ignore"),
                                 arguments.Has("resampled") };

  auto found = RegisterVolumes(Arguments::SourceOf<VolumeSource>(volumes[0]),
                               Arguments::SourceOf<VolumeSource>(volumes[1]), options, run.context);

  if (output)
  {
    WriteTransform(found.fixedToMoving, found.centreMm, *output);
  }
  VolumeWriter(run).WriteFloats(found.resampled, resampledOutput);
  const auto figure = [&](const char * key) { return found.figures[key].get<double>(); };
  run.Wrote("output",
            fmt::format("{:.2f} degrees and {:.2f} mm. The mutual information went from {:.2f} to {:.2f} bits",
                        figure("rotation_deg"), figure("shift_mm"), figure("mutual_information_before_bits"),
                        figure("mutual_information_after_bits")));
  run.Take(found);
  return found;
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
