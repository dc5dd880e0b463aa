#include "sonoCatheterScene.h"
#include "sonoRandom.h"

namespace sono
{
namespace
{
constexpr int sceneLines = 192, sceneDepths = 200;
constexpr int sceneOverlap = 8; // lines that are repeated at each end, so that the beam's blur has no seam

double SceneAmplitude(double decibels)
{
  return std::pow(10, decibels / 20);
}

/** The strength of the scatterers along one line. */
std::vector<double> SceneLine(const CatheterScene & scene, int frame, double degrees)
{
  constexpr double mediaDb = -17, intimaDb = -6, wireDb = 8, lossDbInField = 10;
  constexpr double wireDeg = 200, wireWidthDeg = 20, shadowAtDeg = 100, branchDeg = 270, branchWidthDeg = 50;
  const auto within = [&](double middleDeg, double widthDeg)
  { return std::abs(std::remainder(degrees - middleDeg, 360)) < widthDeg / 2; };
  const double unitMm = scene.fieldMm / 50;
  const double lumenMm =
    scene.branch && within(branchDeg, branchWidthDeg) ? scene.fieldMm : scene.LumenIn(frame).ReachMm(Radians(degrees));
  const double wallMm = scene.WallIn(frame).ReachMm(Radians(degrees));
  const double wireMm = std::min(scene.catheterMm + 4 * unitMm, lumenMm - unitMm);
  const bool wired = scene.wire && within(wireDeg, wireWidthDeg), shadowed = within(shadowAtDeg, scene.shadowDeg);
  std::vector<double> line(sceneDepths);
  for (int depth = 0; depth < sceneDepths; ++depth)
  {
    const double radiusMm = depth * scene.fieldMm / sceneDepths;
    const double decibels = wired && radiusMm > wireMm         ? wireDb
                            : radiusMm < lumenMm               ? scene.bloodDb
                            : radiusMm > wallMm + 7 * unitMm   ? scene.outsideDb
                            : radiusMm > wallMm                ? 0
                            : radiusMm > wallMm - 1.5 * unitMm ? mediaDb
                            : radiusMm < lumenMm + unitMm      ? std::max(intimaDb, scene.plaqueDb)
                                                               : scene.plaqueDb;
    const bool silent = radiusMm < scene.catheterMm || shadowed || (wired && radiusMm > wireMm + 1.5 * unitMm);
    line[depth] = silent ? 0 : SceneAmplitude(decibels - lossDbInField * depth / sceneDepths);
  }
  return line;
}

/** The echo of the catheter at a radius. */
double SceneRings(const CatheterScene & scene, double radiusMm)
{
  double sum = 0;
  for (int ring = 0; ring < scene.rings; ++ring)
  {
    const double crestMm = scene.catheterMm * (1 - 0.35 * ring);
    sum += SceneAmplitude(3 * ring) * std::exp(-std::pow((radiusMm - crestMm) / (0.01 * scene.fieldMm), 2));
  }
  return sum;
}

/** In greys, with a row for each line. */
Plane SceneEnvelope(const CatheterScene & scene, int frame)
{
  constexpr double pulse = 1.2, beam = 1.5; // standard deviations, in depths and lines
  constexpr double noiseDb = -48, whiteDb = 6;
  const double blurGain = std::sqrt(2 * std::numbers::pi * pulse * beam);
  Random random(scene.seed, frame);
  std::array parts{ Plane(sceneDepths, sceneLines + 2 * sceneOverlap),
                    Plane(sceneDepths, sceneLines + 2 * sceneOverlap) };
  const double noise = SceneAmplitude(noiseDb);
  for (int line = 0; line < sceneLines; ++line)
  {
    const auto strengths = SceneLine(scene, frame, 360.0 * (line - sceneOverlap) / sceneLines);
    for (Plane & part : parts)
    {
      for (int depth = 0; depth < sceneDepths; ++depth)
      {
        part(depth, line) = static_cast<float>(blurGain * (strengths[depth] + noise) * random.Normal());
      }
    }
  }
  for (Plane & part : parts)
  {
    std::copy_n(part.Row(0), 2 * sceneOverlap * sceneDepths, part.Row(sceneLines));
    part = Blur(part, pulse, beam);
  }
  Plane greys(sceneDepths, sceneLines + 1);
  for (int depth = 0; depth < sceneDepths; ++depth)
  {
    const double rings = SceneRings(scene, depth * scene.fieldMm / sceneDepths);
    for (int line = 0; line <= sceneLines; ++line)
    {
      const double echo =
        std::hypot(rings + parts[0](depth, line + sceneOverlap), parts[1](depth, line + sceneOverlap));
      greys(depth, line) =
        static_cast<float>(255 * std::clamp(1 + (20 * std::log10(echo) - whiteDb) / scene.rangeDb, 0.0, 1.0));
    }
  }
  return greys;
}
} // namespace

double SceneOval::ReachMm(double radians) const
{
  const Vector2 along = Vector2(std::cos(radians), std::sin(radians)).cwiseQuotient(radiiMm);
  const Vector2 middle = centreMm.cwiseQuotient(radiiMm);
  const double nearest = along.dot(middle);
  return (nearest + std::sqrt(nearest * nearest + along.squaredNorm() * (1 - middle.squaredNorm()))) /
         along.squaredNorm();
}

SceneOval CatheterScene::LumenIn(std::size_t frame) const
{
  // The catheter swings about the lumen from frame to frame, at a set share of the way to the wall.
  const double phase = seed + 0.4 * static_cast<double>(frame);
  const Vector2 radiiMm = lumenMm * (1 + 0.05 * std::sin(phase)) * Vector2(1.08, 1 / 1.08);
  const double side = 2.4 * seed + 0.15 * std::cos(phase);
  const Vector2 roomMm = radiiMm.array() - catheterMm;
  return { offCentre * roomMm.cwiseProduct(Vector2(std::cos(side), std::sin(side))), radiiMm };
}

SceneOval CatheterScene::WallIn(std::size_t frame) const
{
  const double healthyMm = fieldMm / 20;
  const SceneOval lumen = LumenIn(frame);
  return { lumen.centreMm + plaqueMm / 2 * Vector2(std::cos(seed), std::sin(seed)),
           lumen.radiiMm.array() + healthyMm + plaqueMm / 2 };
}

std::vector<Plane> CatheterScene::Pictures() const
{
  const int half = static_cast<int>(Centre().x());
  std::vector pictures(frames, Plane(2 * half + 1, 2 * half + 1));
  for (int frame = 0; frame < frames; ++frame)
  {
    const Plane greys = SceneEnvelope(*this, frame);
    for (int row = -half; row <= half; ++row)
    {
      for (int column = -half; column <= half; ++column)
      {
        const double depth = std::hypot(column, row) * pixelMm / fieldMm * sceneDepths;
        const double line = (0.5 + std::atan2(-row, -column) / (2 * std::numbers::pi)) * sceneLines;
        pictures[frame](column + half, row + half) =
          depth > sceneDepths ? 0 : std::round(Sample(greys, static_cast<float>(depth), static_cast<float>(line)));
      }
    }
  }
  return pictures;
}

Sweep::Pointer CatheterScene::SweepOf(std::span<const Plane> pictures, PixelType type)
{
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(pictures, type));
}
} // namespace sono
