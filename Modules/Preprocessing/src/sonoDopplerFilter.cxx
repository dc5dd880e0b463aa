#include "sonoDopplerFilter.h"
#include "sonoColour.h"
#include "sonoError.h"

namespace sono
{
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
        const bool flows = colour.IsColoured(tint, least);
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
