#include "sonoThickSlices.h"

#include "sonoStillGround.h"

namespace sono
{
namespace
{
/** Coarse levels keep two pixels to a standard deviation, since their images are small. */
int ShrinkingOf(int level, const Plane & plane)
{
  constexpr int smallestSide = 8;
  const int wanted = level < 1 ? 1 : 1 << (level - 1);
  return std::clamp(wanted, 1, std::min(plane.columns, plane.rows) / smallestSide);
}

/** Shadows, enhancement and gain change slowly along the beam and differ between passes, so that part is taken off. So
 *  are the rims, where smoothing shows the frame's edge, and the skin, which moves with the probe. */
Plane DetailOfFrame(const Plane & reduced, const Vector2 & reducedMm, int level, double sigmaMm)
{
  constexpr double backgroundInSigmas = 4; // keeps two octaves of detail
  constexpr double skinMm = 1.5;           // about its thickness
  const int factor = ShrinkingOf(level, reduced);
  const Vector2 sigma = sigmaMm * (factor * reducedMm).cwiseInverse();
  Plane detail = BlurKnown(Shrink(reduced, factor), sigma.x(), sigma.y());
  const Plane background = BlurKnown(detail, 0, backgroundInSigmas * sigma.y());
  ArrayOf(detail) -= ArrayOf(background);

  // In pixels. Neither takes more than a quarter of a small frame.
  const int side = std::min(static_cast<int>(sigma.x() / 2), detail.columns / 4);
  const double skinRows = skinMm * sigma.y() / sigmaMm;
  const double top = std::min(std::max(sigma.y(), skinRows), detail.rows / 4.0);
  const double bottom = detail.rows - sigma.y() / 2;
  for (int row = 0; row < detail.rows; ++row)
  {
    const int lost = row < top || row >= bottom ? detail.columns : side;
    RowOf(detail, row).head(lost) = NAN;
    RowOf(detail, row).tail(lost) = NAN;
  }
  return detail;
}

/** Sums for a weighted straight line through a pixel's values along the normal. */
struct LineSums
{
  float weight = 0, distance = 0, squares = 0, value = 0, product = 0;

  void Add(float w, float d, float v)
  {
    weight += w;
    distance += w * d;
    squares += w * d * d;
    value += w * v;
    product += w * d * v;
  }
};

void AddNeighbour(Raster<LineSums> & sums, const Plane & plane, const Eigen::Affine3f & keyToNeighbour, float reachMm)
{
  const Eigen::Vector3f step = keyToNeighbour.linear().col(0);
  for (int row = 0; row < sums.rows; ++row)
  {
    Eigen::Vector3f place = keyToNeighbour * Eigen::Vector3f(0, static_cast<float>(row), 0);
    for (int column = 0; column < sums.columns; ++column, place += step)
    {
      // A polynomial bell, which is much cheaper than a Gaussian.
      const float bell = 1 - place.z() * place.z() / (reachMm * reachMm);
      const bool isInside =
        place.x() > -0.5F && place.y() > -0.5F && place.x() < plane.columns - 0.5F && place.y() < plane.rows - 0.5F;
      const float value = bell > 0 && isInside ? Sample(plane, place.x(), place.y()) : NAN;
      if (!std::isnan(value))
      {
        sums(column, row).Add(bell * bell, -place.z(), value);
      }
    }
  }
}

void AddSlopesInPlane(ThickSlice & slice)
{
  auto & detail = slice.detail;
  const auto slope = [](float before, float at, float after, float stepMm)
  {
    if (std::isnan(before))
    {
      return (after - at) / stepMm;
    }
    return std::isnan(after) ? (at - before) / stepMm : (after - before) / (2 * stepMm);
  };
  const auto valueAt = [&](int column, int row)
  { return column < 0 || row < 0 || column >= detail.columns || row >= detail.rows ? NAN : detail(column, row)[0]; };
  for (int row = 0; row < detail.rows; ++row)
  {
    for (int column = 0; column < detail.columns; ++column)
    {
      Eigen::Array4f & pixel = detail(column, row);
      pixel[1] = slope(valueAt(column - 1, row), pixel[0], valueAt(column + 1, row), slice.pixelMm.x());
      pixel[2] = slope(valueAt(column, row - 1), pixel[0], valueAt(column, row + 1), slice.pixelMm.y());
    }
  }
}
} // namespace

Eigen::Array4f ThickSlice::At(const Eigen::Array2f & placeMm) const
{
  const Eigen::Array2f lastPixel(detail.columns - 1, detail.rows - 1);
  return ReadBetweenPixels(detail.values.data(), { 1, detail.columns }, lastPixel, (placeMm - firstMm) / pixelMm);
}

PassImages::PassImages(const Passes & passes, double pixelMm)
  : m_PixelMm(pixelMm)
  , m_Shots(passes.All().size())
{
  // Frames that are closer add nothing. Very long scans are thinned further, to bound the memory.
  constexpr double mostShots = 1200;
  double travelMm = 0;
  for (const Pass & pass : passes.All())
  {
    travelMm += pass.partners.empty() ? 0 : pass.frames.back().travelMm;
    m_PixelMm = std::max(m_PixelMm, passes.Sweeps()[pass.name.sweep]->PosedPixelSizeMm().maxCoeff());
  }
  const double stepMm = std::max(m_PixelMm / 2, travelMm / mostShots);
  std::map<std::size_t, std::vector<std::size_t>> chosen;
  for (const Pass & pass : passes.All())
  {
    if (pass.partners.empty())
    {
      continue;
    }
    for (const PassFrame & frame : pass.frames)
    {
      auto & shots = m_Shots[frame.pass];
      if (shots.empty() || frame.travelMm - shots.back().frame->travelMm >= stepMm)
      {
        shots.push_back({ &frame, chosen[frame.sweep].size() });
        chosen[frame.sweep].push_back(frame.number);
      }
    }
  }
  for (const auto & [index, numbers] : chosen)
  {
    const Sweep & sweep = *passes.Sweeps()[index];
    ReducedFrames reduced(sweep, sweep.PosedPixelSizeMm(), m_PixelMm, numbers);
    BlankStillGround(reduced.planes);
    m_Reduced.emplace(index, std::move(reduced));
  }
}

ThickSlice PassImages::Thicken(std::span<const Shot> shots, std::span<const Plane> planes,
                               std::span<const Pose> localToWorld, std::size_t key, int level) const
{
  const ReducedFrames & reduced = m_Reduced.at(shots[key].frame->sweep);
  const int factor = ShrinkingOf(level, reduced.planes[0]);
  const Vector2 pixelMm = factor * reduced.pixelMm;
  const Vector2 firstMm = reduced.firstPixelMm + reduced.pixelMm * (factor - 1) / 2;
  const Pose pixelToLocal(Eigen::Translation3d(firstMm.x(), firstMm.y(), 0) *
                          Eigen::Scaling(pixelMm.x(), pixelMm.y(), 1.0));

  // The weight (1 - (z / reach)^2)^2 has the variance reach^2 / 7.
  const double sigmaMm = std::ldexp(m_PixelMm, level);
  const double reachMm = std::sqrt(7) * sigmaMm;
  Raster<LineSums> sums(planes[key].columns, planes[key].rows);
  // Where a frame tilts, a part of it moves more slowly than the rest. So frames are sought somewhat further off.
  constexpr double reachesOfTravel = 1.5;
  for (std::size_t other = 0; other < shots.size(); ++other)
  {
    if (std::abs(shots[other].frame->travelMm - shots[key].frame->travelMm) < reachesOfTravel * reachMm)
    {
      const Pose keyToOther = (localToWorld[other] * pixelToLocal).inverse() * localToWorld[key] * pixelToLocal;
      AddNeighbour(sums, planes[other], keyToOther.cast<float>(), static_cast<float>(reachMm));
    }
  }

  ThickSlice slice{ shots[key].frame,
                    reduced.imageToLocal.inverse(),
                    firstMm.cast<float>(),
                    pixelMm.cast<float>(),
                    { sums.columns, sums.rows, Eigen::Array4f::Zero() } };
  // A ridge on the line's slope, as a share of the bell's variance. It gives a frame without neighbours the slope 0.
  constexpr double ridgeShare = 0.05;
  const auto leastSpread = static_cast<float>(ridgeShare * sigmaMm * sigmaMm);
  for (std::size_t pixel = 0; pixel < sums.values.size(); ++pixel)
  {
    const auto & [weight, distance, squares, value, product] = sums.values[pixel];
    const float meanMm = distance / weight, mean = value / weight;
    const float slope = (product / weight - meanMm * mean) / (squares / weight - meanMm * meanMm + leastSpread);
    slice.detail.values[pixel] = { std::isnan(planes[key].values[pixel]) ? NAN : mean - slope * meanMm, 0, 0, slope };
  }
  AddSlopesInPlane(slice);
  return slice;
}

std::vector<std::vector<ThickSlice>> PassImages::Slices(int level, const PoseOfFrame & poseOf) const
{
  const double sigmaMm = std::ldexp(m_PixelMm, level);
  std::vector<std::vector<ThickSlice>> slices(m_Shots.size());
  for (std::size_t pass = 0; pass < m_Shots.size(); ++pass)
  {
    // Steps in standard deviations. Frames are averaged densely, since their speckle differs. Slices are made from only
    // some of them: a slice's slope bridges the rest of the way.
    constexpr double leastFrameStep = 0.25;
    constexpr double leastSliceStep = 0.75;
    std::vector<Shot> shots;
    std::vector<std::size_t> keys;
    for (const Shot & shot : m_Shots[pass])
    {
      const auto isPast = [&](const Shot & earlier, double sigmas)
      { return shot.frame->travelMm - earlier.frame->travelMm >= sigmas * sigmaMm; };
      if (shots.empty() || isPast(shots.back(), leastFrameStep))
      {
        if (keys.empty() || isPast(shots[keys.back()], leastSliceStep))
        {
          keys.push_back(shots.size());
        }
        shots.push_back(shot);
      }
    }
    std::vector<Plane> planes(shots.size());
    std::vector<Pose> localToWorld(shots.size());
    ParallelFor(shots.size(),
                [&](std::size_t i)
                {
                  const ReducedFrames & reduced = m_Reduced.at(shots[i].frame->sweep);
                  planes[i] = DetailOfFrame(reduced.planes[shots[i].position], reduced.pixelMm, level, sigmaMm);
                  localToWorld[i] = WithNormalColumn(poseOf(*shots[i].frame)) * reduced.imageToLocal.inverse();
                });
    slices[pass].resize(keys.size());
    ParallelFor(keys.size(),
                [&](std::size_t i) { slices[pass][i] = Thicken(shots, planes, localToWorld, keys[i], level); });
  }
  return slices;
}
} // namespace sono
