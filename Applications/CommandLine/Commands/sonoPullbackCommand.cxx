#include "sonoCatheter.h"
#include "sonoCommand.h"
#include "sonoGatingFlags.h"
#include "sonoMeshFile.h"
#include "sonoOverlayRemovalFilter.h"
#include "sonoPathFlags.h"
#include "sonoPoseTableFile.h"
#include "sonoReconstructionFlags.h"
#include "sonoReframingFilters.h"
#include "sonoReportFigures.h"
#include "sonoSharedFlags.h"
#include "sonoStatistics.h"
#include "sonoStudyFile.h"
#include "sonoSweepInput.h"
#include "sonoVersion.h"
#include "sonoVolumeFile.h"
#include "sonoVolumeSurface.h"

namespace sono
{
namespace
{
/** The image is the largest disc around the catheter, unless a mask says otherwise. */
Sweep::Pointer WithinDisc(const Sweep * sweep, const Vector2 & centre, const Vector2 & pixelMm)
{
  const double fieldMm = FieldRadiusMm(*sweep, centre, pixelMm);
  Plane disc(sweep->Format().columns, sweep->Format().rows);
  for (int row = 0; row < disc.rows; ++row)
  {
    for (int column = 0; column < disc.columns; ++column)
    {
      disc(column, row) =
        (Vector2(column, row) - centre).cwiseProduct(pixelMm).norm() <= fieldMm + pixelMm.x() / 2 ? 1 : 0;
    }
  }
  return Apply<ClippingFilter>(sweep, { .mask = disc });
}

Sweep::Pointer Cleaned(Run & run, Sweep::Pointer sweep, const PullbackOptions & options)
{
  const auto & arguments = run.arguments;
  sweep = arguments.Has("mask") ? sweep->Copy() : WithinDisc(sweep, options.centre, options.pixelSizeMm);
  RecordCatheter(sweep->EditRecording(), { options.centre, CatheterOf(*sweep).value_or(Catheter{}).ring });
  if (!arguments.Has("keep-ring"))
  {
    const auto filter = RingRemovalFilter::New();
    filter->SetInput(sweep);
    filter->SetOptions({ options.centre, options.pixelSizeMm,
                         arguments.Between("ring-radius", 0.01,
                                           options.pixelSizeMm.minCoeff() *
                                             std::min(sweep->mask.bounds.columns, sweep->mask.bounds.rows) / 4) });
    filter->Update();
    sweep = filter->GetOutput()->Copy();
    run.result["ring_radius_mm"] = OrNull(filter->GetRadiusMm());
    if (filter->GetRadiusMm())
    {
      run.Conclude(fmt::format("Removed the catheter's ring, out to {:.2f} mm.", *filter->GetRadiusMm()));
    }
  }
  try
  {
    if (!arguments.Has("keep-marks"))
    {
      const auto filter = OverlayRemovalFilter::New();
      filter->SetInput(sweep);
      filter->Update();
      sweep = filter->GetOutput()->Copy();
      run.result["overlay_pixels"] = filter->GetRemovedPixels();
    }
  }
  catch (const Error & error)
  {
    run.Warn(fmt::format("Tick marks are not removed. {}", error.what()));
  }
  return sweep;
}

void WriteIsosurface(Run & run, const Volume & volume, const Path & path)
{
  std::vector<double> greys;
  for (std::size_t offset = 0; offset < VoxelsOf(volume).size(); offset += 7)
  {
    if (VoxelsOf(volume)[offset] != 0)
    {
      greys.push_back(VoxelsOf(volume)[offset]);
    }
  }
  const double level = run.arguments.Number("level").value_or((Quantile(greys, 0.02) + Quantile(greys, 0.98)) / 2);
  const auto wanted = static_cast<std::size_t>(run.arguments.Integer("triangles", 100, 100'000'000).value_or(100'000));
  const Mesh mesh = Decimate(SurfaceAbove(volume, level, 2 * Grid::Of(volume).spacingMm.minCoeff()), wanted);
  if (mesh.triangles.empty())
  {
    throw Error("Nothing in the volume is brighter than {:g}, so there is no surface. See --level.", level);
  }
  if (mesh.triangles.size() > wanted + wanted / 10)
  {
    run.Warn(
      fmt::format("The surface keeps {} triangles, since fewer would change its topology.", mesh.triangles.size()));
  }
  WriteMesh(mesh, path);
  run.result["surface"] = { { "level", level }, { "triangles", mesh.triangles.size() } };
}

void WriteCleanedSweep(Run & run, const Sweep & posed, const Path & path)
{
  const auto sweep = Apply<CuttingFilter>(&posed, { .blank = true });
  sweep->EditRecording().storedToImage = Pose::Identity();
  AttachTracking(*sweep, { .table = PosesOf(*sweep, "") });
  WriteStudy(std::vector{ std::pair(SweepNameOf(posed), sweep) }, path,
             { version, WithoutPatient(run.commandLine, *posed.recording) });
}

void RunPullback(Run & run)
{
  const auto & arguments = run.arguments;
  const auto path = arguments.RequireOperands(1, "one sweep").front();
  const Path output = StageOutput(run, "output", RequireVolumeFormat);
  const auto straightOutput = StageOutputIfAsked(run, "straight", RequireVolumeFormat);
  const auto surfaceOutput = StageOutputIfAsked(run, "surface", RequireMeshFormat);
  const auto posesOutput = StageOutputIfAsked(run, "poses-out", RequireTableFormat);
  arguments.RejectWithout({ "level", "triangles" }, { "surface" });
  arguments.RejectTogether("keep-ring", "ring-radius");
  const auto sweepOutput = StageOutputIfAsked(run, "sweep-out",
                                              [](const Path & study)
                                              {
                                                if (!IsStudy(study))
                                                {
                                                  throw Error("{}: a study ends in .h5.", study.string());
                                                }
                                              });
  const SweepInput input(run);
  const Gating gating(run);
  auto reconstruction = ReadReconstructionFlags(run, {});
  const auto clipped = input.Preprocessing().Clip(input.Preprocessing().Select(input.Open(path)));
  auto options = ReadPathFlags(run, *clipped);
  options.pixelSizeMm = input.RequirePixelSize(*clipped);
  const auto centre = arguments.Numbers("centre", { 2 });
  options.centre = (centre ? clipped->recording->storedToImage * Vector3((*centre)[0], (*centre)[1], 0)
                           : clipped->mask.bounds.Centre())
                     .head<2>();
  if (!IsInImage(*clipped, options.centre))
  {
    arguments.Reject("centre", "inside the image");
  }
  const auto cleaned = Cleaned(run, clipped, options);
  const auto sweep = gating.Phases(input.Filter(Apply<PullbackPosingFilter>(cleaned, options)))[0];

  const VolumeWriteOptions writing{ arguments.Choice("type", PixelTypeNames()).value_or(sweep->Format().type),
                                    !arguments.Has("no-compress") };
  reconstruction.compounding.keepCoverage = run.Page() != nullptr;
  const auto built = Reconstruct({ &sweep, 1 }, reconstruction, run.ProgressBar("Compounding"));
  run.Warn(built.summary.warnings);
  WriteVolume(*built.volume, output, writing);
  if (auto * page = run.Page())
  {
    AddVolumePictures(*page, *built.volume);
    AddCoveragePictures(*page, *built.coverage);
    AddSweepPlots(*page, { &sweep, 1 });
    Plot bends{ "The path's curvature.", "mm along the path", "1/mm", { {} }, false, true };
    for (int step = 1; step < 2 * options.path->LengthMm() - 1; ++step)
    {
      bends.series[0].points.emplace_back(step / 2.0, options.path->CurvatureAt(step / 2.0));
    }
    page->Add(bends);
  }
  if (posesOutput)
  {
    WritePoseTable(PosesOf(*sweep, SweepNameOf(*sweep)), *posesOutput);
  }
  if (sweepOutput)
  {
    WriteCleanedSweep(run, *sweep, *sweepOutput);
  }
  if (surfaceOutput)
  {
    WriteIsosurface(run, *built.volume, *surfaceOutput);
  }
  if (straightOutput)
  {
    const auto straight = sweep->Copy();
    for (const std::size_t index : sweep->PosedFrames())
    {
      const double positionMm = options.positionsMm[index];
      straight->frames[index].imageToWorld = Eigen::Translation3d(0, 0, positionMm) *
                                             options.path->FrameAt(positionMm).inverse() *
                                             *sweep->frames[index].imageToWorld;
    }
    for (Frame & frame : straight->frames)
    {
      frame.imageToWorld = frame.IsUsable() ? frame.imageToWorld : std::nullopt;
    }
    reconstruction.compounding.grid = { Grid::Of(*built.volume).spacingMm };
    WriteVolume(*Reconstruct({ &straight, 1 }, reconstruction, run.ProgressBar("Straightening")).volume,
                *straightOutput, writing);
  }
  run.result["output"] = arguments.Require("output");
  run.result["frames_used"] = built.summary.framesUsed;
  run.result["path_length_mm"] = options.path->LengthMm();
  run.Conclude(fmt::format("Wrote {}: {}, from {} frames.", arguments.Require("output"),
                           ReportGrid(run, Grid::Of(*built.volume)), built.summary.framesUsed));
}
} // namespace

Command PullbackCommand()
{
  const FlagGroup output{ "Output",
                          { VolumeOutputFlag(),
                            { "straight", "VOLUME", "Also write the volume with the path made straight, along z." },
                            { "poses-out", "TABLE", "Also write each frame's pose, as CSV." },
                            { "sweep-out", "STUDY.h5",
                              "Also write the cleaned frames with their poses, as for vessel." },
                            { "surface", "MESH", "Also write an isosurface: .stl, .ply or .vtp." },
                            { "level", "GREY", "Of the isosurface. Default: midway between dark and bright." },
                            { "triangles", "N", "Decimate it to about this many. Default: 100000." },
                            TypeFlag(),
                            NoCompressFlag(),
                            ReportFlag() } };
  const FlagGroup catheter{ "The catheter",
                            { PixelSizeFlag(),
                              { "centre", "COLUMN,ROW", "Its pixel. Default: the middle of the image." },
                              { "ring-radius", "MM", "Of its ring's outer edge. Default: it is found." },
                              { "keep-ring", "", "Do not remove the ring." },
                              { "keep-marks", "", "Do not paint over tick marks." } } };
  return { .name = "pullback",
           .summary = "Builds a volume from an intravascular pullback.",
           .operands = "SWEEP --path PATH.csv -o VOLUME",
           .description =
             "The frames hang across the catheter's path, without twist. The volume is in the path's coordinates.",
           .flags = { output, PathFlags(), catheter, TimeFlags(), GridFlags(boundedSpacing),
                      Only(MethodFlags(), { "method", "fill", "bridge" }),
                      Only(ClippingFlags(), { "crop", "mask", "find-image", "frames", "step", "keep-repeats" }),
                      Only(FilterFlags(), { "median", "gaussian", "window", "scale" }), GatingFlags() },
           .example = "frames --path path.csv --pixel-size 0.02 --spacing 0.1 -o volume.nrrd",
           .run = RunPullback };
}
} // namespace sono
