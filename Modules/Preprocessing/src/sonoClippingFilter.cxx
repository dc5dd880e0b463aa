#include "sonoClippingFilter.h"

#include "sonoError.h"

namespace sono
{
namespace
{
/** Scales each weight by share(value / the picture's largest value). */
template <typename Share>
void WeighBy(const Plane & picture, std::string_view what, const Sweep & sweep, PixelWeights & weights, Share share)
{
  if (picture.columns != weights.columns || picture.rows != weights.rows)
  {
    throw Error("The {} has {} x {} pixels, and the frames of {} have {} x {}. They must agree.", what, picture.columns,
                picture.rows, sweep.name, weights.columns, weights.rows);
  }
  const float largest = std::ranges::max(picture.values);
  std::ranges::transform(weights.values, picture.values, weights.values.begin(),
                         [&](std::uint8_t weight, float value)
                         {
                           return static_cast<std::uint8_t>(
                             value > 0 ? std::max(0.0F, std::ceil(weight * share(value / largest) - 1e-3F)) : 0);
                         });
}
} // namespace

void ClippingFilter::Change(Sweep & sweep)
{
  sweep.RequirePictures();
  const auto & options = GetOptions();
  const auto & format = sweep.Format();
  auto & mask = sweep.mask;
  mask.bounds = mask.bounds.Intersection(options.rectangle.value_or(mask.bounds));

  if (options.fan || options.mask || options.importance)
  {
    auto weights = mask.weights ? *mask.weights : PixelWeights(format.columns, format.rows, fullWeight);
    if (options.mask)
    {
      WeighBy(*options.mask, "mask", sweep, weights, [](float share) { return share > 0.5F ? 1.0F : 0.0F; });
      mask.bounds = mask.bounds.Intersection(BoundsOf(weights));
    }
    if (options.importance)
    {
      // An 8-bit picture keeps its values; only a deeper one is scaled.
      const float scale = std::min(1.0F, std::ranges::max(options.importance->values) / fullWeight);
      WeighBy(*options.importance, "importance mask", sweep, weights, [&](float share) { return share * scale; });
    }
    if (options.fan)
    {
      ClipToFan(weights, *options.fan);
    }
    mask.weights = std::make_shared<PixelWeights>(std::move(weights));
  }

  if (mask.bounds.Empty() || (mask.weights && mask.bounds.Intersection(BoundsOf(*mask.weights)).Empty()))
  {
    throw Error("{}: the rectangle, fan and masks leave none of its {} x {} pixels.", sweep.name, format.columns,
                format.rows);
  }
}
} // namespace sono
