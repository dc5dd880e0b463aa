#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct ClippingOptions
{
  std::optional<Rectangle> rectangle = std::nullopt;
  std::optional<Fan> fan = std::nullopt;

  /** Of the frames' size. Pixels count where it is in the brighter half of its range, which forgives JPEG's noise. */
  std::optional<Plane> mask = std::nullopt;

  /** Of the frames' size. Each pixel weighs in proportion to it. */
  std::optional<Plane> importance = std::nullopt;
};

/** Narrows the sweep's mask to what all the options leave. The rectangle and the mask narrow its bounds too; the fan
 *  and the importance do not, so that a volume has the extent that PLUS gives it. Throws if no pixel is left. */
class ClippingFilter : public WithOptions<SweepFilter, ClippingOptions>
{
public:
  sonoFilterMacro(ClippingFilter, SweepFilter);

protected:
  ClippingFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
