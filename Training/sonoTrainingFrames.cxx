// Writes simulated frames with their labels to the standard output, each from a neck and a scanner of its own.
// records.py describes a record.
#include "sonoRandom.h"
#include "sonoVariedNeck.h"

#include <cstdio>
#include <iostream>

namespace sono
{
namespace
{
// As in records.py.
constexpr int mostColumns = 320;
constexpr int mostRows = 288;
constexpr int labelSide = 64;
constexpr double labelStepMm = 0.32;
constexpr double distanceUnitMm = 0.02;
constexpr double mostDistanceUnits = 127; // of a signed byte

/** Branches count as one vessel until their centres are this share of their two radii apart. */
constexpr double partedShare = 0.42;

/** Millimetres from the first pixel. No artery has the radius 0. */
struct Disc
{
  float x = 0, y = 0, radius = 0;
};

struct Record
{
  float pixelMm = 0;
  std::int32_t columns = 0, rows = 0;
  std::array<Disc, 2> arteries;                            // the first is the one that is labelled
  std::array<std::int8_t, 2 * labelSide * labelSide> away; // from its wall, then from its lumen
  std::array<std::uint8_t, mostColumns * mostRows> grey;
};

/** Where the branch's axis meets the frame, in the probe's coordinates. */
Disc CutBranch(const VariedArtery & artery, int branch, const Pose & probeToScene)
{
  constexpr int rounds = 8; // of a fixed-point iteration, which is fast for a frame that is nearly square to the axis
  double zMm = probeToScene.translation().z();
  for (int round = 0; round < rounds; ++round)
  {
    zMm -= (probeToScene.inverse() * artery.CentreAt(branch, zMm)).z();
  }
  const Eigen::Vector3f centre = (probeToScene.inverse() * artery.CentreAt(branch, zMm)).cast<float>();
  return { centre.x(), centre.y(), static_cast<float>(artery.RadiusAt(branch, zMm)) };
}

Record MakeRecord(std::uint64_t seed)
{
  // The shares are chosen to favour what is hard: dark plaque, the ICA, and its narrowest place.
  using enum PlaqueKind;
  constexpr std::array plaques{ None, Fibrous, Fibrous, Lucent, Lucent, Lucent, Calcified, Calcified };
  constexpr double withoutArteryShare = 0.05, internalShare = 0.78, atThroatShare = 0.5, idealShare = 0.01;
  constexpr double throatSpreadMm = 2.2;
  constexpr double belowArteryMm = 7, besideArteryMm = 4; // from its centre to the frame's edge, at least
  const Vector3 turnSpreadsDeg(6, 8, 3);
  Random random(seed);
  const NeckOptions options{ .seed = seed,
                             .plaque = plaques[random.Bits() % plaques.size()],
                             .unusual = true,
                             .hasArtery = random.Uniform() > withoutArteryShare };
  const VariedArtery artery(options);
  const int branch = random.Uniform() < internalShare ? VariedArtery::internal : VariedArtery::external;
  const double zMm =
    random.Uniform() < atThroatShare ? artery.ThroatMm() + throatSpreadMm * random.Normal() : random.Uniform(-12, 44);
  const Vector3 aim = artery.CentreAt(branch, zMm);

  Probe probe = VariedProbe(seed, { 40, std::max(random.Uniform(28, 40), aim.y() + belowArteryMm) });
  probe.columns = std::min(probe.columns, mostColumns);
  probe.rows = std::min(probe.rows, mostRows);
  probe.ideal = random.Uniform() < idealShare;
  const Vector3 turn = Radians(1) * random.NormalVector().cwiseProduct(turnSpreadsDeg);
  Exposure exposure{ .probeToScene = Rigid(turn, Vector3::Zero()), .noiseSeed = seed };
  const double asideMm = random.Uniform(-1, 1) * (probe.columns * probe.pixelMm / 2 - besideArteryMm);
  exposure.probeToScene.pretranslate(aim - exposure.probeToScene * Vector3(asideMm, aim.y(), 0));

  Record record{};
  record.pixelMm = static_cast<float>(probe.pixelMm);
  record.columns = probe.columns;
  record.rows = probe.rows;
  const Plane frame = ScanFrame(VariedNeckScene(options), probe, exposure);
  for (int row = 0; row < probe.rows; ++row)
  {
    std::transform(frame.Row(row), frame.Row(row + 1), &record.grey[static_cast<std::size_t>(row) * mostColumns],
                   [](float grey) { return static_cast<std::uint8_t>(std::lround(grey)); });
  }

  auto & [own, other] = record.arteries;
  own = CutBranch(artery, branch, exposure.probeToScene);
  other = CutBranch(artery, 1 - branch, exposure.probeToScene);
  const bool parted = std::hypot(own.x - other.x, own.y - other.y) > partedShare * (own.radius + other.radius);
  if (!parted)
  {
    own = { (own.x + other.x) / 2, (own.y + other.y) / 2, std::max(own.radius, other.radius) };
    other = {};
  }
  for (int i = 0; i < labelSide * labelSide; ++i)
  {
    const Vector2 offsetMm =
      labelStepMm * (Eigen::Array2i(i % labelSide, i / labelSide).cast<double>() - (labelSide - 1) / 2.0);
    const Vector3 point = exposure.probeToScene * Vector3(own.x + offsetMm.x(), own.y + offsetMm.y(), 0);
    const double wall = parted ? artery.Wall(branch, point) : artery.Wall(point);
    const auto stored = [](double awayMm)
    {
      return static_cast<std::int8_t>(
        std::clamp(std::round(awayMm / distanceUnitMm), -mostDistanceUnits, mostDistanceUnits));
    };
    record.away[i] = stored(wall);
    record.away[i + labelSide * labelSide] = stored(std::max(wall, artery.Lumen(point)));
  }
  if (!options.hasArtery)
  {
    own.radius = other.radius = 0;
    record.away.fill(static_cast<std::int8_t>(mostDistanceUnits));
  }
  for (Disc & disc : record.arteries)
  {
    disc.x -= static_cast<float>(probe.ImageToProbe().translation().x());
  }
  return record;
}
} // namespace
} // namespace sono

int main(int count, char ** words)
{
  if (count != 3)
  {
    std::cerr << "usage: sonoweave-training-frames FIRST_SEED COUNT > RECORDS\n";
    return 2;
  }
  const std::uint64_t first = std::strtoull(words[1], nullptr, 10);
  for (std::uint64_t seed = first; seed < first + std::strtoull(words[2], nullptr, 10); ++seed)
  {
    if (const auto record = sono::MakeRecord(seed); std::fwrite(&record, sizeof record, 1, stdout) != 1)
    {
      return 1;
    }
  }
}
