#include "sonoFlow.h"
#include "sonoDopplerFilter.h"

namespace sono
{
std::optional<ReducedFrames> FlowIn(const Sweep & sweep, const Vector2 & pixelMm, double wantedMm)
{
  if (sweep.Format().channels < 3)
  {
    return std::nullopt;
  }
  // Calipers and the outline of the colour box are thinner than this blur, and flow is wider.
  constexpr double blurMm = 0.2;
  const auto marked = [&](Plane & strength)
  {
    ArrayOf(strength) = (ArrayOf(strength) > 0).cast<float>();
    if (ArrayOf(strength).any())
    {
      strength = Blur(strength, blurMm / pixelMm.x(), blurMm / pixelMm.y());
      ArrayOf(strength) = (ArrayOf(strength) > 0.5F).cast<float>();
    }
  };
  ReducedFrames flow(*Apply<DopplerFilter>(&sweep, { DopplerPart::Flow }), pixelMm, wantedMm, sweep.UsableFrames(),
                     marked);
  const bool some = std::ranges::any_of(flow.planes, [](const Plane & plane) { return ArrayOf(plane).any(); });
  return some ? std::optional(std::move(flow)) : std::nullopt;
}

Sweep::Pointer WithoutFlow(const Sweep & sweep)
{
  return Apply<DopplerFilter>(&sweep, { DopplerPart::Tissue });
}

void MarkFlow(const Sweep & sweep, std::span<std::vector<VesselSlice>> arteries)
{
  // Colour spills over from the other branch, so the lumen is sampled at this share of its radius.
  constexpr double innerShare = 0.6;
  constexpr double pixelMm = 0.3; // a third of the narrowest lumen that can be seen
  const auto flow = FlowIn(sweep, sweep.PosedPixelSizeMm(), pixelMm);
  const auto flows = [&](const VesselSlice & slice)
  {
    const auto image = std::ranges::lower_bound(flow->numbers, slice.frame) - flow->numbers.begin();
    const Plane & plane = flow->planes[image];
    const Pose toLocal =
      flow->imageToLocal * WithNormalColumn(*sweep.frames[slice.frame].imageToWorld).inverse() * slice.planeToWorld;
    const Polygon & lumen = slice.lumen.empty() ? slice.wall : slice.lumen;
    const Vector2 centre = CentroidOf(lumen);
    const auto isColoured = [&](const Vector2 & corner)
    {
      const Vector2 point = centre + innerShare * (corner - centre);
      const Vector2 placeMm = (toLocal * Vector3(point.x(), point.y(), 0)).head<2>();
      const Eigen::Vector2f pixel = (placeMm - flow->firstPixelMm).cwiseQuotient(flow->pixelMm).cast<float>();
      return Sample(plane, pixel.x(), pixel.y()) > 0.5F;
    };
    return isColoured(centre) || 2 * std::ranges::count_if(lumen, isColoured) > std::ssize(lumen);
  };
  if (flow && std::ranges::any_of(arteries, [&](const auto & slices) { return std::ranges::any_of(slices, flows); }))
  {
    for (auto & slices : arteries)
    {
      std::ranges::for_each(slices, [&](VesselSlice & slice) { slice.flows = flows(slice); });
    }
  }
}
} // namespace sono
