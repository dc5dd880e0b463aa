#include "sonoSpeckleTexture.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** What the median size of the grain becomes. Rounding is then lost in the noise, and a row sums within 32 bits. */
constexpr float textureUnit = 100;
/** 2.7 standard deviations, so that one bright point does not rule a patch. */
constexpr float greatestTexture = 4 * textureUnit;

float QuantileOfPlane(const Plane & plane, double share)
{
  constexpr std::size_t stride = 13; // a prime, so that the samples seldom line up in columns
  std::vector<double> values;
  for (std::size_t i = 0; i < plane.values.size(); i += stride)
  {
    if (std::isfinite(plane.values[i]))
    {
      values.push_back(plane.values[i]);
    }
  }
  return static_cast<float>(Quantile(values, share));
}

float MedianOfPlane(const Plane & plane)
{
  return QuantileOfPlane(plane, 0.5);
}

/** The mask's rectangle, with NaN outside the mask. */
Plane AreaOf(const Plane & picture, const PixelMask & mask)
{
  const Rectangle & area = mask.bounds;
  Plane grey(area.columns, area.rows);
  for (int row = 0; row < area.rows; ++row)
  {
    for (int column = 0; column < area.columns; ++column)
    {
      const int x = area.column + column, y = area.row + row;
      grey(column, row) = mask.Contains(x, y) ? picture(x, y) : NAN;
    }
  }
  return grey;
}

/** The size of the central differences. */
Plane SlopesOf(const Plane & level)
{
  constexpr int across = 4, down = 3; // pixels to either side: about the blur of the level
  Plane slopes(level.columns, level.rows);
  for (int row = 0; row < level.rows; ++row)
  {
    const int above = std::max(row - down, 0), below = std::min(row + down, level.rows - 1);
    for (int column = 0; column < level.columns; ++column)
    {
      const int left = std::max(column - across, 0), right = std::min(column + across, level.columns - 1);
      slopes(column, row) =
        Eigen::Vector2f(level(right, row) - level(left, row), level(column, below) - level(column, above)).norm();
    }
  }
  return slopes;
}

/** For about 8 by 8 patches: enough for a robust plane, and each with enough speckle. */
int PatchSideFor(const Rectangle & area)
{
  constexpr int patchesAcross = 8;
  constexpr int lanes = 8; // a multiple of this leaves no rest after vector instructions
  const int side = static_cast<int>(std::sqrt(1.0 * area.columns * area.rows) / patchesAcross);
  return std::clamp(side / lanes * lanes, PatchGrid::leastSide, PatchGrid::greatestSide);
}

/** Of the products of two textures a and b. */
struct PatchSums
{
  double ab = 0, aa = 0, bb = 0;
  double both = 0; // pixels that are speckle in both
  double pixels = 0;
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
      // Each is 0 where the other is. Masks and not branches, so that the compiler can use vectors.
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
  constexpr double leastShare = 0.2; // of the middle sample: a neighbour may be 0 or less, and has no logarithm
  const auto logOf = [&](double value) { return std::log(std::max(value, leastShare * at) / at); };
  const double offset = PeakOffset(logOf(before), 0, logOf(after));
  return { offset, std::exp(offset * (logOf(after) - logOf(before)) / 4) };
}
} // namespace

SpeckleTexture TextureOf(const Plane & picture, const PixelMask & mask)
{
  // Standard deviations in pixels, chosen on simulated necks whose speckle is 2 to 4 pixels wide.
  constexpr double fineBlur = 0.7, levelBlurAcross = 4, levelBlurDown = 2.5, rowBlur = 3;
  // Blood and shadow are darker than half of the bright tissue, which is the upper quartile.
  constexpr double brightQuantile = 0.75;
  constexpr float darkShare = 0.5F;
  // Slopes of even speckle follow Rayleigh's law, by which under 1 % are so many times their median.
  constexpr float edgeInMedians = 2.8F;

  const Plane grey = AreaOf(picture, mask);
  const auto blur = [&](const Plane & plane, double across, double down)
  { return mask.weights ? BlurKnown(plane, across, down) : Blur(plane, across, down); };
  // The slight smoothing makes the peak of correlation round enough to be interpolated.
  Plane fine = blur(grey, fineBlur, fineBlur);
  const Plane level = blur(fine, levelBlurAcross, levelBlurDown);
  // Against its own row, since layers of tissue run along the rows and would correlate far across the plane.
  const Plane rowLevel = blur(fine, rowBlur, 0);
  ArrayOf(fine) -= ArrayOf(rowLevel);

  const Plane slopes = SlopesOf(level);
  const float dark = darkShare * QuantileOfPlane(level, brightQuantile);
  const float steep = edgeInMedians * MedianOfPlane(slopes);
  Plane sizes = fine;
  ArrayOf(sizes) = (ArrayOf(level) > dark).select(ArrayOf(fine).abs(), NAN);
  constexpr float leastSize = 1e-6F; // for a blank frame
  const float perUnit = textureUnit / (MedianOfPlane(sizes) + leastSize);

  SpeckleTexture texture(grey.columns, grey.rows);
  for (std::size_t i = 0; i < texture.values.size(); ++i)
  {
    if (level.values[i] > dark && slopes.values[i] < steep)
    {
      const auto value = static_cast<int>(std::clamp(fine.values[i] * perUnit, -greatestTexture, greatestTexture));
      texture.values[i] = static_cast<std::int16_t>(value | 1); // odd, since 0 is no speckle
    }
  }
  return texture;
}

PatchGrid::PatchGrid(const Rectangle & area)
  : side(PatchSideFor(area))
  , count((Eigen::Array2i(area.columns, area.rows) - 2 * margin) / side)
  , first((Eigen::Array2i(area.columns, area.rows) - side * count) / 2)
{
}

PatchMatch MatchPatch(const SpeckleTexture & from, const SpeckleTexture & to, const Eigen::Array2i & corner, int side,
                      const Vector2 & start, int steps)
{
  constexpr double leastSpeckleShare = 0.3; // leaves about thirty speckles in the smallest patch
  const std::array<Eigen::Array2i, 4> around{ { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } } };
  Eigen::Array2i shift = start.array().round().cast<int>();
  const auto sums = SumsAt(from, to, corner, side, shift);
  const auto weight = static_cast<float>(sums.both / sums.pixels);
  double here = sums.Correlation();
  if (weight < leastSpeckleShare)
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
    if (here < faintestPatchCorrelation)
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
  constexpr int patchesTried = 7; // spread over the image; all of them would take most of the time
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(2 * reach + 1, 2 * reach + 1);
  for (int patch = grid.count.x() / 2; patch < grid.Patches(); patch += 1 + grid.Patches() / patchesTried)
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
  constexpr double level = 0.6; // on the steep part. Stored curves hold grains, so it must not change
  constexpr int widestPixels = 20;
  Vector2 grain = Vector2::Zero();
  const int side = std::min(texture.columns, texture.rows);
  const Eigen::Array2i corner = (Eigen::Array2i(texture.columns, texture.rows) - side) / 2;
  for (int axis = 0; axis < 2; ++axis)
  {
    double before = 1;
    for (int shift = 1; shift < widestPixels && grain[axis] == 0; ++shift)
    {
      const double correlation =
        SumsAt(texture, texture, corner, side, shift * Eigen::Vector2i::Unit(axis)).Correlation();
      grain[axis] = correlation < level ? shift - (level - correlation) / (before - correlation) : 0;
      before = correlation;
    }
  }
  return grain;
}
} // namespace sono
