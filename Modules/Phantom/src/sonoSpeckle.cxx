#include "sonoSpeckle.h"

#include "sonoRandom.h"

namespace sono
{
namespace
{
constexpr float reachInSigmas = 2.6F;

/** One scatterer lies somewhere in each cell of a lattice, so they need no memory and the scene has no end. About five
 *  of them within the beam give speckle its Rayleigh statistics. */
double CellMm(const Probe & probe)
{
  const double least = probe.pixelMm / 2;
  const double beamMm3 = std::pow(2 * std::numbers::pi, 1.5) * std::max(probe.axialMm, least) *
                         std::max(probe.lateralMm, least) * probe.elevationMm;
  return std::cbrt(beamMm3 / 5);
}

/** Calls visit(x, y, z, bits) for the scatterers within about `reach(y)` of the probe's plane, in its coordinates. */
template <typename Reach, typename Visit>
void VisitScatterers(std::uint64_t seed, double cellMm, const Eigen::AlignedBox2d & extent, const Pose & probeToScene,
                     Reach reach, Visit visit)
{
  const Pose cellToProbe = probeToScene.inverse() * Eigen::Scaling(cellMm);
  const Eigen::Matrix3f perCell = cellToProbe.linear().cast<float>();
  int across = 0;
  perCell.row(2).cwiseAbs().maxCoeff(&across);
  const int inner = across == 0 ? 2 : 0;
  const int outer = 3 - across - inner;

  const double thickest = std::max(reach(extent.min().y()), reach(extent.max().y()));
  const Box slab(Vector3(extent.min().x() - cellMm, extent.min().y() - cellMm, -thickest),
                 Vector3(extent.max().x() + cellMm, extent.max().y() + cellMm, thickest));
  const Box cells = slab.transformed(Pose(cellToProbe.inverse()));
  Eigen::Array<std::int64_t, 3, 1> cell;
  for (cell[outer] = std::lround(cells.min()[outer]); cell[outer] <= std::lround(cells.max()[outer]); ++cell[outer])
  {
    for (cell[inner] = std::lround(cells.min()[inner]); cell[inner] <= std::lround(cells.max()[inner]); ++cell[inner])
    {
      cell[across] = 0;
      const Vector3 foot = cellToProbe * cell.cast<double>().matrix();
      const Vector3 step = cellToProbe.linear().col(across);
      const double middle = -foot.z() / step.z();
      const double half = (reach(foot.y() + middle * step.y()) + cellMm / 2) / std::abs(step.z());
      for (cell[across] = static_cast<std::int64_t>(std::ceil(middle - half));
           static_cast<double>(cell[across]) <= middle + half; ++cell[across])
      {
        const std::uint64_t bits = Hash(seed, cell.x(), cell.y(), cell.z());
        const auto jitter = [&](int shift)
        { return static_cast<float>(static_cast<std::int16_t>(bits >> shift)) * 0x1p-16F; };
        const Eigen::Vector3f point = (foot + static_cast<double>(cell[across]) * step).cast<float>() +
                                      perCell * Eigen::Vector3f(jitter(0), jitter(16), jitter(32));
        visit(point.x(), point.y(), point.z(), static_cast<unsigned>(bits >> 48));
      }
    }
  }
}

constexpr std::size_t tableSize = 256;

template <typename Function>
std::array<float, tableSize> Tabulate(Function function)
{
  std::array<float, tableSize> table{};
  std::ranges::generate(table, [&, i = 0]() mutable { return static_cast<float>(function((i++ + 0.5) / tableSize)); });
  return table;
}
} // namespace

Vector2 BeamSigmas(const Probe & probe, const BeamGrid & grid, int sample)
{
  return Vector2(probe.lateralMm * probe.Widening(sample * grid.sampleMm) / grid.LineSpacingMm(sample),
                 probe.axialMm / grid.sampleMm)
    .cwiseMax(0.5);
}

Echoes SumScatterers(std::uint64_t seed, const Probe & probe, const BeamGrid & grid, const Pose & probeToScene,
                     const EchoMaps & maps)
{
  static const auto cosine = Tabulate([](double turn) { return std::cos(2 * std::numbers::pi * turn); });
  static const auto profile = Tabulate([](double share) { return std::exp(-std::pow(share * reachInSigmas, 2) / 2); });
  const double cellMm = CellMm(probe);
  const auto widthAt = [&](double depthMm) { return probe.elevationMm * probe.Widening(depthMm); };
  std::vector<float> entriesPerMm(grid.samples + 1);
  std::ranges::generate(entriesPerMm, [&, sample = -1]() mutable
                        { return tableSize / (reachInSigmas * widthAt(sample++ * grid.sampleMm)); });
  constexpr double soundMmPerMicrosecond = 1.54;
  const auto phasePerSample =
    static_cast<float>(tableSize * 2 * grid.sampleMm * probe.frequencyMHz / soundMmPerMicrosecond);

  // With a rim of one sample, which takes what lies half outside.
  Raster<Eigen::Array2f> sums(grid.lines + 2, grid.samples + 2, Eigen::Array2f::Zero());
  const auto perNode = 1 / static_cast<float>(maps.stride);
  // A convex probe's outer lines are deeper than their y.
  const double slant = 1 / grid.DirectionOf(0).y();
  const auto reach = [&](double y)
  {
    return reachInSigmas *
           std::max(widthAt(y), slant > 1 ? widthAt((y + probe.faceRadiusMm) * slant - probe.faceRadiusMm) : 0);
  };
  VisitScatterers(
    Hash(seed + 2), cellMm, grid.Extent(), probeToScene, reach,
    [&](float x, float y, float z, unsigned phase)
    {
      Eigen::Vector2f place = grid.Locate(x, y);
      if (!maps.displacementMm[0].Empty())
      {
        const Eigen::Vector2f node = place * perNode;
        place = grid.Locate(x + Sample(maps.displacementMm[0], node.x(), node.y()),
                            y + Sample(maps.displacementMm[1], node.x(), node.y()));
      }
      const float u = place.x() + 1;
      const float v = place.y() + 1;
      if (!(u >= 0 && v >= 0 && u < static_cast<float>(grid.lines + 1) && v < static_cast<float>(grid.samples + 1)))
      {
        return;
      }
      const int column = static_cast<int>(u);
      const int row = static_cast<int>(v);
      const auto entry = static_cast<unsigned>(std::min(std::abs(z) * entriesPerMm[row], float{ tableSize }));
      const float weight = entry < tableSize ? profile[entry] : 0;
      phase += static_cast<unsigned>(v * phasePerSample);
      const Eigen::Array2f echo =
        weight * Eigen::Array2f(cosine[phase % tableSize], cosine[(phase + tableSize / 4) % tableSize]);
      const float right = u - static_cast<float>(column);
      const float down = v - static_cast<float>(row);
      const Eigen::Array4f pair(echo[0] * (1 - right), echo[1] * (1 - right), echo[0] * right, echo[1] * right);
      Eigen::Array4f::Map(sums(column, row).data()) += (1 - down) * pair;
      Eigen::Array4f::Map(sums(column, row + 1).data()) += down * pair;
    });

  Echoes echoes{ Plane(grid.lines, grid.samples), Plane(grid.lines, grid.samples) };
  for (int sample = 0; sample < grid.samples; ++sample)
  {
    // The squares of a Gaussian that sums to 1 sum to 1 / (2 sqrt(pi) sigma). Sharing between samples adds 1/6 to
    // sigma^2.
    const Eigen::Array2d sigmas = (BeamSigmas(probe, grid, sample).array().square() + 1.0 / 6).sqrt();
    const double scatterers = grid.LineSpacingMm(sample) * grid.sampleMm * std::sqrt(std::numbers::pi) *
                              widthAt(sample * grid.sampleMm) / std::pow(cellMm, 3);
    const auto scale = static_cast<float>(std::sqrt(4 * std::numbers::pi * sigmas.prod() / scatterers));
    for (int line = 0; line < grid.lines; ++line)
    {
      echoes[0](line, sample) = scale * sums(line + 1, sample + 1)[0];
      echoes[1](line, sample) = scale * sums(line + 1, sample + 1)[1];
    }
  }
  return echoes;
}
} // namespace sono
