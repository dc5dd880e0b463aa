#pragma once

#include "sonoCompound.h"
#include "sonoMesh.h"

namespace sono
{
/** Points of a catheter's path, with the frame at each or as a dense centreline. */
struct PathPoints
{
  std::vector<Vector3> points = {};
  std::vector<std::size_t> frames = {};
};

/** Where the frames lie. Without a path or two views, it is straight along z. */
struct PathOptions
{
  FileOr<PathPoints> path = {};
  std::optional<Path> biplane = std::nullopt; // a table of known points in two X-ray views
  std::optional<double> markerDiameterMm = std::nullopt;
  std::optional<Vector2> markerPixels = std::nullopt; // that diameter in each view
  double viewAngleDeg = 90;

  // For a straight path or a centreline.
  std::optional<double> speed = std::nullopt; // in millimetres a second
  std::optional<double> frameDistanceMm = std::nullopt;
  std::optional<double> pathStartMm = std::nullopt;
  bool reversePath = false;
  std::optional<double> pathSmoothingMm = std::nullopt;

  std::optional<Vector3> spline = std::nullopt; // tension, continuity and bias of the curve through known points
  std::array<double, 2> rollDeg = {};           // of the first and the last frame
};

struct PullbackOptions
{
  InputOptions input = {};
  PathOptions path = {};
  std::optional<Vector2> centre = std::nullopt; // the catheter's pixel; by default the middle of the image
  std::optional<double> ringRadiusMm = std::nullopt;
  bool keepRing = false;
  bool keepMarks = false;
  GridChoice grid = {};
  MethodChoice method = {};

  bool straight = false;
  bool surface = false;
  std::optional<double> level = std::nullopt; // of that isosurface; by default midway between dark and bright
  std::size_t triangles = 100'000;
};

struct PullbackResult : Findings
{
  Volume::Pointer volume = nullptr;
  Sweep::Pointer sweep = nullptr;     // the cleaned frames with their poses, as for MeasureVessel()
  Volume::Pointer straight = nullptr; // with the path made straight, if asked for
  std::optional<Mesh> surface = std::nullopt;
};

/** Builds a volume from an intravascular pullback. */
PullbackResult Pullback(const SweepSource & sweep, const PullbackOptions & options, Context & context);
} // namespace sono
