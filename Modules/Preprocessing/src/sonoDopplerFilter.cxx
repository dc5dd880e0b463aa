#include "sonoDopplerFilter.h"
#include "sonoError.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
struct Colour
{
  float luma;
  Eigen::Vector2f chroma; // towards blue and towards red (ITU-R BT.601)

  Colour(const std::vector<Plane> & rgb, std::size_t pixel)
    : luma(0.299F * rgb[0].values[pixel] + 0.587F * rgb[1].values[pixel] + 0.114F * rgb[2].values[pixel])
    , chroma(0.564F * (rgb[2].values[pixel] - luma), 0.713F * (rgb[0].values[pixel] - luma))
  {
  }
};

/** The chroma that the tissue has for each unit of luma. */
Eigen::Vector2f TintOf(const Sweep & sweep, float white)
{
  constexpr float strongestTint = 0.3F;
  std::array<std::vector<double>, 2> shares;
  for (const std::size_t index : SomeOf(sweep.UsableFrames(), 5))
  {
    const auto rgb = sweep.pixels->ReadChannels(index);
    for (int pixel = 0; pixel < std::ssize(rgb[0].values); pixel += 7)
    {
      const Colour colour(rgb, pixel);
      if (sweep.mask.Contains(pixel % rgb[0].columns, pixel / rgb[0].columns) && colour.luma > 0.12F * white &&
          colour.chroma.norm() < strongestTint * colour.luma)
      {
        shares[0].push_back(colour.chroma.x() / colour.luma);
        shares[1].push_back(colour.chroma.y() / colour.luma);
      }
    }
  }
  return Vector2(Median(shares[0]), Median(shares[1])).cast<float>();
}
} // namespace

void DopplerFilter::Change(Sweep & sweep)
{
  sweep.RequirePictures();
  FrameFormat format = sweep.Format();
  if (format.channels < 3)
  {
    throw Error("{} is grey, so it has no Doppler colour to split off.", sweep.name);
  }
  const DopplerPart part = GetOptions().part;
  const float white = format.type == PixelType::UInt16 ? 65535 : 255;
  const float least = static_cast<float>(GetOptions().leastColour) * white;
  format.channels = 1;
  format.type = part != DopplerPart::SignedFlow   ? format.type
                : format.type == PixelType::UInt8 ? PixelType::Int16
                                                  : PixelType::Float;
  sweep.pixels = MapChannels(
    sweep.pixels, format,
    [=, tint = TintOf(sweep, white)](const std::vector<Plane> & rgb)
    {
      Plane plane(rgb[0].columns, rgb[0].rows);
      for (std::size_t pixel = 0; pixel < plane.values.size(); ++pixel)
      {
        const Colour colour(rgb, pixel);
        // White marks on a tinted image have no chroma at all.
        const bool flows = std::min(colour.chroma.norm(), (colour.chroma - colour.luma * tint).norm()) > least;
        const auto [red, green, blue] = std::array{ rgb[0].values[pixel], rgb[1].values[pixel], rgb[2].values[pixel] };
        // Both halves of a scale first fill one channel and then a second: red to yellow, and blue to cyan.
        const float strength = (red + green + blue - std::min({ red, green, blue })) / 2;
        plane.values[pixel] = part == DopplerPart::Tissue                     ? (flows ? 0 : colour.luma)
                              : !flows                                        ? 0
                              : part == DopplerPart::SignedFlow && blue > red ? -strength
                                                                              : strength;
      }
      return std::vector{ plane };
    });
  sweep.EditRecording().imageType = "BRIGHTNESS";
}
} // namespace sono
