#include "sonoSpeckleChain.h"

#include "sonoFramePairs.h"
#include "sonoSpeckleCurves.h"

namespace sono
{
namespace
{
/** The curve is steepest here, so it tells a distance best. */
constexpr double anchorCorrelation = 0.6;

/** In beam widths. A step that is lost counts as about one and a half at most. */
double DistanceAt(double correlation)
{
  const double credible = std::clamp(correlation, faintestCorrelation / 2, 1.0);
  return std::pow(-std::log(credible), 1 / SpeckleCurves().exponent);
}

class Chain
{
public:
  Chain(const FramePairs & layout, SpeckleTexture first)
    : m_Layout(layout)
    , m_Anchor(first)
    , m_Previous(std::move(first))
  {
  }

  SpeckleStep Add(SpeckleTexture texture)
  {
    FramePair pair = MatchOrSearch(m_Layout, m_Anchor, texture, m_Moved);
    if (pair.correlation < faintestCorrelation && m_Distance > 0)
    {
      // The frame before is nearer.
      Anchor(m_Previous);
      pair = MatchOrSearch(m_Layout, m_Anchor, texture, m_Moved);
    }
    const double distance = DistanceAt(pair.correlation);
    SpeckleStep step{ pair.inPlane - m_Moved, distance - m_Distance, pair.correlation < faintestCorrelation };
    m_Moved = pair.inPlane;
    m_Distance = distance;
    if (pair.correlation < anchorCorrelation)
    {
      Anchor(texture);
    }
    m_Previous = std::move(texture);
    return step;
  }

private:
  void Anchor(const SpeckleTexture & texture)
  {
    m_Anchor = texture;
    m_Moved.setZero();
    m_Distance = 0;
  }

  const FramePairs & m_Layout;
  SpeckleTexture m_Anchor;
  SpeckleTexture m_Previous;
  Vector3 m_Moved = Vector3::Zero(); // from the anchor to the previous frame
  double m_Distance = 0;
};
} // namespace

std::vector<SpeckleStep> ChainSpeckle(const Sweep & sweep, const Vector2 & pixelMm, const Progress & progress)
{
  constexpr std::size_t framesAtOnce = 32; // their textures are made in parallel, and are in memory together
  const FramePairs layout{ sweep.UsableFrames(), PatchGrid(sweep.mask.bounds), pixelMm };
  const std::size_t count = layout.frames.size();
  if (layout.grid.IsTooSmall())
  {
    return std::vector(count - 1, SpeckleStep{ .lost = true });
  }
  std::vector<SpeckleStep> steps;
  std::optional<Chain> chain;
  for (std::size_t first = 0; first < count; first += framesAtOnce)
  {
    const auto frames = std::span(layout.frames).subspan(first, std::min(framesAtOnce, count - first));
    std::vector<SpeckleTexture> textures(frames.size());
    ForEachPicture(sweep, frames,
                   [&](std::size_t frame, const Plane & picture) {
                     textures[std::ranges::lower_bound(frames, frame) - frames.begin()] =
                       TextureOf(picture, sweep.mask);
                   });
    for (SpeckleTexture & texture : textures)
    {
      if (chain)
      {
        steps.push_back(chain->Add(std::move(texture)));
      }
      else
      {
        chain.emplace(layout, std::move(texture));
      }
    }
    progress(static_cast<double>(first + frames.size()) / static_cast<double>(count));
  }
  return steps;
}
} // namespace sono
