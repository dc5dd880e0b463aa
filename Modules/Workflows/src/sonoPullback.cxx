#include "sonoPullback.h"

#include "sonoCatheter.h"
#include "sonoGate.h"
#include "sonoMeshFile.h"
#include "sonoOverlayRemovalFilter.h"
#include "sonoPullbackPath.h"
#include "sonoReconstructionSettings.h"
#include "sonoReportFigures.h"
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
      const double radiusMm = (Vector2(column, row) - centre).cwiseProduct(pixelMm).norm();
      disc(column, row) = radiusMm <= fieldMm + pixelMm.x() / 2 ? 1 : 0;
    }
  }
  return Apply<ClippingFilter>(sweep, { .mask = disc });
}

Vector2 CatheterPixelOf(const Sweep & sweep, const std::optional<Vector2> & stored)
{
  const Vector3 centre =
    stored ? sweep.recording->storedToImage * Vector3(stored->x(), stored->y(), 0) : sweep.mask.bounds.Centre();
  if (!IsInImage(sweep, centre.head<2>()))
  {
    throw OptionError("`centre` must be inside the image.");
  }
  return centre.head<2>();
}

Sweep::Pointer WithoutRing(Job & job, const Sweep * sweep, const RingRemovalOptions & options)
{
  // Half of the image's radius, which is also as far as a ring is sought.
  const double mostMm =
    options.pixelSizeMm.minCoeff() * std::min(sweep->mask.bounds.columns, sweep->mask.bounds.rows) / 4;
  if (options.radiusMm && !(*options.radiusMm > 0 && *options.radiusMm <= mostMm))
  {
    throw OptionError("`ringRadiusMm` is {}; it must be above 0, and {:g} at most.", *options.radiusMm, mostMm);
  }
  const auto filter = RingRemovalFilter::New();
  filter->SetInput(sweep);
  filter->SetOptions(options);
  filter->Update();
  job.figures["ring_radius_mm"] = OrNull(filter->GetRadiusMm());
  if (filter->GetRadiusMm())
  {
    job.Conclude(fmt::format("Removed the catheter's ring, out to {:.2f} mm.", *filter->GetRadiusMm()));
  }
  return filter->GetOutput()->Copy();
}

Sweep::Pointer WithoutTicks(Job & job, const Sweep::Pointer & sweep)
{
  try
  {
    const auto filter = OverlayRemovalFilter::New();
    filter->SetInput(sweep);
    filter->Update();
    job.figures["overlay_pixels"] = filter->GetRemovedPixels();
    return filter->GetOutput()->Copy();
  }
  catch (const Error & error)
  {
    job.Warn(fmt::format("Tick marks are not removed. {}", error.what()));
    return sweep;
  }
}

Sweep::Pointer Cleaned(Job & job, const Sweep * clipped, const PullbackPosingOptions & placed,
                       const PullbackOptions & options)
{
  auto sweep = options.input.mask.IsGiven() ? clipped->Copy() : WithinDisc(clipped, placed.centre, placed.pixelSizeMm);
  RecordCatheter(sweep->EditRecording(), { placed.centre, CatheterOf(*sweep).value_or(Catheter{}).ring });
  if (!options.keepRing)
  {
    sweep = WithoutRing(job, sweep, { placed.centre, placed.pixelSizeMm, options.ringRadiusMm });
  }
  return options.keepMarks ? sweep : WithoutTicks(job, sweep);
}

Mesh IsosurfaceOf(Job & job, const Volume & volume, const PullbackOptions & options)
{
  constexpr std::size_t sampleStride = 7; // thins the voxels; a prime seldom divides the length of a row
  constexpr double darkQuantile = 0.02, brightQuantile = 0.98; // the range of the greys without outliers
  std::vector<double> greys;
  for (std::size_t offset = 0; offset < VoxelsOf(volume).size(); offset += sampleStride)
  {
    if (VoxelsOf(volume)[offset] != 0)
    {
      greys.push_back(VoxelsOf(volume)[offset]);
    }
  }
  const double level = options.level.value_or((Quantile(greys, darkQuantile) + Quantile(greys, brightQuantile)) / 2);
  const auto wanted = options.triangles;
  const double smoothingMm = 2 * Grid::Of(volume).spacingMm.minCoeff(); // two voxels, against speckle
  Mesh mesh = Decimate(SurfaceAbove(volume, level, smoothingMm), wanted);
  if (mesh.triangles.empty())
  {
    throw Error("Nothing in the volume is brighter than {:g}, so there is no surface. See `level`.", level);
  }
  const bool overATenthTooMany = mesh.triangles.size() > wanted + wanted / 10;
  if (overATenthTooMany)
  {
    job.Warn(
      fmt::format("The surface keeps {} triangles, since fewer would change its topology.", mesh.triangles.size()));
  }
  job.figures["surface"] = { { "level", level }, { "triangles", mesh.triangles.size() } };
  return mesh;
}

/** The same frames along z. */
Sweep::Pointer Straightened(const Sweep & sweep, const PullbackPosingOptions & placed)
{
  auto straight = sweep.Copy();
  std::ranges::for_each(straight->frames, [](Frame & frame) { frame.imageToWorld.reset(); });
  for (const std::size_t index : sweep.PosedFrames())
  {
    const double positionMm = placed.positionsMm[index];
    straight->frames[index].imageToWorld = Eigen::Translation3d(0, 0, positionMm) *
                                           placed.path->FrameAt(positionMm).inverse() *
                                           *sweep.frames[index].imageToWorld;
  }
  return straight;
}

void AddPullbackPictures(HtmlReport & page, const Reconstruction & built, const Sweep::Pointer & sweep,
                         const CatheterPath & path)
{
  AddVolumePictures(page, *built.volume);
  AddCoveragePictures(page, *built.coverage);
  AddSweepPlots(page, { &sweep, 1 });
  Plot bends{ .title = "The path's curvature.",
              .xLabel = "mm along the path",
              .yLabel = "1/mm",
              .series = { {} },
              .fromZero = true };
  constexpr double stepMm = 0.5;
  for (int step = 1; step < path.LengthMm() / stepMm - 1; ++step)
  {
    bends.series[0].points.emplace_back(step * stepMm, path.CurvatureAt(step * stepMm));
  }
  page.Add(bends);
}
} // namespace

PullbackResult Pullback(const SweepSource & sweep, const PullbackOptions & options, Context & context)
{
  RejectTogether(options.keepRing && options.ringRadiusMm, "keepRing", "ringRadiusMm");
  Job job(context);
  const SweepInput input(job, options.input);
  const Gate gate(job, options.input.gate);
  auto reconstruction = ReconstructionOptionsOf(job, input, options.grid, options.method);
  reconstruction.compounding.keepCoverage = job.Page() != nullptr;

  const auto clipped = input.SelectAndClip(input.Open(sweep));
  auto placed = PlaceOnPath(job, options.path, *clipped);
  placed.pixelSizeMm = input.RequirePixelSize(*clipped);
  placed.centre = CatheterPixelOf(*clipped, options.centre);
  const auto hung = Apply<PullbackPosingFilter>(Cleaned(job, clipped, placed, options), placed);
  const auto posed = gate.Phases(input.Filter(hung))[0];

  const auto built = Reconstruct({ &posed, 1 }, reconstruction, job.ProgressBar("Compounding"));
  job.Warn(built.summary.warnings);
  if (auto * page = job.Page())
  {
    AddPullbackPictures(*page, built, posed, *placed.path);
  }
  const auto surface = options.surface ? std::optional(IsosurfaceOf(job, *built.volume, options)) : std::nullopt;
  Volume::Pointer straight;
  if (options.straight)
  {
    const auto straightened = Straightened(*posed, placed);
    reconstruction.compounding.grid = { Grid::Of(*built.volume).spacingMm };
    straight = Reconstruct({ &straightened, 1 }, reconstruction, job.ProgressBar("Straightening")).volume;
  }
  job.figures["frames_used"] = built.summary.framesUsed;
  job.figures["path_length_mm"] = placed.path->LengthMm();
  job.figures.update(FiguresOf(Grid::Of(*built.volume)));
  return { job.Found(), built.volume, posed, straight, surface };
}
} // namespace sono
