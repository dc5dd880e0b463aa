#include "sonoRestingFrames.h"

#include "sonoLayout.h"

namespace sono
{
void ShowAtRest(Sweep & sweep, std::vector<double> squeezesMm, const Vector2 & greyMap, double rowMm, double scale)
{
  const FrameFormat format{ sweep.Format().columns, sweep.Format().rows, 1, PixelType::Float };
  const auto show = [=, source = sweep.pixels, area = sweep.mask.bounds, map = greyMap.cast<float>().eval(),
                     squeezesMm = std::move(squeezesMm)](std::size_t frame, std::span<std::byte> pixels)
  {
    Plane pressed = source->ReadGrey(frame);
    Plane rested = pressed;
    for (int row = 0; row < area.rows; ++row)
    {
      const double shiftRows =
        squeezesMm[frame] * SqueezeShare(static_cast<float>(row * rowMm), static_cast<float>(scale)) / rowMm;
      if (shiftRows != 0)
      {
        const double from = std::clamp<double>(row + shiftRows, 0, area.rows - 1);
        const int above = static_cast<int>(from);
        const auto share = static_cast<float>(from - above);
        RowOf(rested, area.row + row) = (1 - share) * RowOf(pressed, area.row + above) +
                                        share * RowOf(pressed, area.row + std::min(above + 1, area.rows - 1));
      }
    }
    ArrayOf(rested) = ArrayOf(rested) * map[0] + map[1];
    StoreAs(PixelType::Float, rested.values, pixels.data());
  };
  sweep.pixels = std::make_shared<ComputedFrames>(format, sweep.pixels->Count(), sweep.pixels, show);
}
} // namespace sono
