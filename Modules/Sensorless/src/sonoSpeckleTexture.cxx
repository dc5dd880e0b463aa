#include "sonoSpeckleTexture.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
constexpr float textureUnit = 100; // so that a row of a patch sums within 32 bits

float QuantileOfPlane(const Plane & plane, double share)
{
  std::vector<double> values;
  for (std::size_t i = 0; i < plane.values.size(); i += 13)
  {
    if (std::isfinite(plane.values[i]))
    {
      values.push_back(plane.values[i]);
    }
  }
  return static_cast<float>(Quantile(values, share));
}

struct PatchSums
{
  double ab = 0, aa = 0, bb = 0, both = 0, pixels = 0;
  double Correlation() const { return aa > 0 && bb > 0 ? ab / std::sqrt(aa * bb) : 0; }
};

/** Over the pixels that are speckle in both. */
PatchSums SumsAt(const SpeckleTexture & from, const SpeckleTexture & to, const Eigen::Array2i & corner, int side,
                 const Eigen::Array2i & shift)
{
  const Eigen::Array2i first = corner.max(-shift);
  const Eigen::Array2i end = (corner + side).min(Eigen::Array2i(to.columns, to.rows) - shift);
  PatchSums sums{ .pixels = 1.0 * side * side };
  for (int row = first.y(); row < end.y() && first.x() < end.x(); ++row)
  {
    const std::int16_t * a = &from(first.x(), row);
    const std::int16_t * b = &to(first.x() + shift.x(), row + shift.y());
    int ab = 0, aa = 0, bb = 0;
    std::int16_t both = 0;
    for (int i = 0; i < end.x() - first.x(); ++i)
    {
      const auto ownA = static_cast<std::int16_t>(a[i] & -static_cast<int>(b[i] != 0));
      const auto ownB = static_cast<std::int16_t>(b[i] & -static_cast<int>(a[i] != 0));
      ab += ownA * ownB;
      aa += ownA * ownA;
      bb += ownB * ownB;
      both = static_cast<std::int16_t>(both + (ownA != 0 ? 1 : 0));
    }
    sums.ab += ab;
    sums.aa += aa;
    sums.bb += bb;
    sums.both += both;
  }
  return sums;
}

/** The place and the gain in height of the Gaussian through three samples. */
std::pair<double, double> GaussianPeak(double before, double at, double after)
{
  const auto logOf = [&](double value) { return std::log(std::max(value, 0.2 * at) / at); };
  const double offset = PeakOffset(logOf(before), 0, logOf(after));
  return { offset, std::exp(offset * (logOf(after) - logOf(before)) / 4) };
}
} // namespace

SpeckleTexture TextureOf(const Plane & picture, const PixelMask & mask)
{
  const Rectangle & area = mask.bounds;
  Plane grey(area.columns, area.rows);
  for (int row = 0; row < area.rows; ++row)
  {
    for (int column = 0; column < area.columns; ++column)
    {
      grey(column, row) =
        mask.Contains(area.column + column, area.row + row) ? picture(area.column + column, area.row + row) : NAN;
    }
  }
  const auto blur = mask.weights ? BlurKnown : static_cast<Plane (*)(const Plane &, double, double)>(Blur);
  // The slight smoothing makes the peak of correlation round enough to be interpolated.
  Plane fine = blur(grey, 0.7, 0.7);
  const Plane level = blur(fine, 4, 2.5);
  // Against its own row, since layers of tissue run along the rows and would correlate far across the plane.
  const Plane rowLevel = blur(fine, 3, 0);
  ArrayOf(fine) -= ArrayOf(rowLevel);
  Plane slopes(area.columns, area.rows);
  for (int row = 0; row < area.rows; ++row)
  {
    for (int column = 0; column < area.columns; ++column)
    {
      slopes(column, row) =
        Eigen::Vector2f(level(std::min(column + 4, area.columns - 1), row) - level(std::max(column - 4, 0), row),
                        level(column, std::min(row + 3, area.rows - 1)) - level(column, std::max(row - 3, 0)))
          .norm();
    }
  }
  const float dark = 0.5F * QuantileOfPlane(level, 0.75);
  const float steep = 2.8F * QuantileOfPlane(slopes, 0.5);
  Plane sizes = fine;
  ArrayOf(sizes) = (ArrayOf(level) > dark).select(ArrayOf(fine).abs(), NAN);
  const float perUnit = textureUnit / (QuantileOfPlane(sizes, 0.5) + 1e-6F);
  SpeckleTexture texture(area.columns, area.rows);
  for (std::size_t i = 0; i < texture.values.size(); ++i)
  {
    const bool speckle = level.values[i] > dark && slopes.values[i] < steep;
    texture.values[i] = static_cast<std::int16_t>(
      speckle ? static_cast<int>(std::clamp(fine.values[i] * perUnit, -4 * textureUnit, 4 * textureUnit)) | 1 : 0);
  }
  return texture;
}

PatchGrid::PatchGrid(const Rectangle & area)
  : side(8 * std::clamp(static_cast<int>(std::sqrt(1.0 * area.columns * area.rows) / 64), 3, 12))
  , count((Eigen::Array2i(area.columns, area.rows) - 8) / side)
  , first((Eigen::Array2i(area.columns, area.rows) - side * count) / 2)
{
}

PatchMatch MatchPatch(const SpeckleTexture & from, const SpeckleTexture & to, const Eigen::Array2i & corner, int side,
                      const Vector2 & start, int steps)
{
  const std::array<Eigen::Array2i, 4> around{ { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } } };
  Eigen::Array2i shift = start.array().round().cast<int>();
  const auto sums = SumsAt(from, to, corner, side, shift);
  const auto weight = static_cast<float>(sums.both / sums.pixels);
  double here = sums.Correlation();
  if (weight < 0.3)
  {
    return {};
  }
  for (;; --steps)
  {
    std::array<double, 4> beside{};
    std::ranges::transform(around, beside.begin(),
                           [&](const Eigen::Array2i & step)
                           { return SumsAt(from, to, corner, side, shift + step).Correlation(); });
    const auto best = std::ranges::max_element(beside);
    if (*best > here && steps > 0)
    {
      here = *best;
      shift += around[best - beside.begin()];
      continue;
    }
    if (here < 0.15)
    {
      return { shift.cast<float>(), static_cast<float>(here), weight };
    }
    const auto [x, gainX] = GaussianPeak(beside[0], here, beside[1]);
    const auto [y, gainY] = GaussianPeak(beside[2], here, beside[3]);
    return { (shift.cast<double>().matrix() + Vector2(x, y)).cast<float>(),
             static_cast<float>(std::min(1.0, here * gainX * gainY)), weight };
  }
}

Vector2 SearchShift(const SpeckleTexture & from, const SpeckleTexture & to, const PatchGrid & grid, int reach)
{
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(2 * reach + 1, 2 * reach + 1);
  for (int patch = grid.count.x() / 2; patch < grid.Patches(); patch += 1 + grid.Patches() / 7)
  {
    for (int y = -reach; y <= reach; ++y)
    {
      for (int x = -reach; x <= reach; ++x)
      {
        const auto at = SumsAt(from, to, grid.CornerOf(patch), grid.side, { x, y });
        sums(x + reach, y + reach) += at.Correlation() * at.both;
      }
    }
  }
  Eigen::Index x = 0, y = 0;
  sums.maxCoeff(&x, &y);
  return Eigen::Vector2i(x - reach, y - reach).cast<double>();
}

Vector2 GrainOf(const SpeckleTexture & texture)
{
  constexpr double level = 0.6;
  Vector2 grain = Vector2::Zero();
  const int side = std::min(texture.columns, texture.rows);
  for (int axis = 0; axis < 2; ++axis)
  {
    double before = 1;
    for (int shift = 1; shift < 20 && grain[axis] == 0; ++shift)
    {
      const double correlation = SumsAt(texture, texture, (Eigen::Array2i(texture.columns, texture.rows) - side) / 2,
                                        side, shift * Eigen::Vector2i::Unit(axis))
                                   .Correlation();
      grain[axis] = correlation < level ? shift - (level - correlation) / (before - correlation) : 0;
      before = correlation;
    }
  }
  return grain;
}
} // namespace sono
