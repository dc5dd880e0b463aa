#include "sonoColour.h"

#include "sonoStatistics.h"

namespace sono
{
Plane LumaOf(const std::vector<Plane> & rgb)
{
  Plane luma(rgb[0].columns, rgb[0].rows);
  for (std::size_t pixel = 0; pixel < luma.values.size(); ++pixel)
  {
    luma.values[pixel] = Colour(rgb, pixel).luma;
  }
  return luma;
}

Eigen::Vector2f TintOf(const Sweep & sweep, float white)
{
  constexpr float strongestTint = 0.3F; // chroma over luma; flow and marks are more saturated
  constexpr float darkestShare = 0.12F; // of white; the chroma of darker pixels is mostly rounding
  // A median needs only a sample. The stride is a prime, so that it seldom keeps to some columns.
  constexpr std::size_t sampledFrames = 5;
  constexpr int pixelStride = 7;
  std::array<std::vector<double>, 2> shares;
  for (const std::size_t index : SomeOf(sweep.UsableFrames(), sampledFrames))
  {
    const auto rgb = sweep.pixels->ReadChannels(index);
    for (int pixel = 0; pixel < std::ssize(rgb[0].values); pixel += pixelStride)
    {
      const Colour colour(rgb, pixel);
      if (sweep.mask.Contains(pixel % rgb[0].columns, pixel / rgb[0].columns) && colour.luma > darkestShare * white &&
          colour.chroma.norm() < strongestTint * colour.luma)
      {
        shares[0].push_back(colour.chroma.x() / colour.luma);
        shares[1].push_back(colour.chroma.y() / colour.luma);
      }
    }
  }
  return Vector2(Median(shares[0]), Median(shares[1])).cast<float>();
}
} // namespace sono
