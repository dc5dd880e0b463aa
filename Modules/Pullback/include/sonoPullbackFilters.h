#pragma once

#include "sonoCatheterPath.h"
#include "sonoSweepFilter.h"

namespace sono
{
struct RingRemovalOptions
{
  Vector2 centre = Vector2::Zero(); // the catheter's pixel
  Vector2 pixelSizeMm = Vector2::Zero();
  std::optional<double> radiusMm = std::nullopt; // of the ring's outer edge; by default it is found
};

/** Replaces the catheter's bright ring, and all within it, by the grey of blood. The ring's outer half takes the grey
 * just beyond it, so a wall that touches it stays whole. Warns if there is no ring. Records the catheter with the
 * sweep: see CatheterOf(). */
class RingRemovalFilter : public WithOptions<SweepFilter, RingRemovalOptions>
{
public:
  sonoFilterMacro(RingRemovalFilter, SweepFilter);

  std::optional<double> GetRadiusMm() const { return m_RadiusMm; }

protected:
  RingRemovalFilter() = default;
  void Change(Sweep & sweep) override;

private:
  std::optional<double> m_RadiusMm;
};

struct PullbackPosingOptions
{
  std::shared_ptr<const CatheterPath> path = nullptr;
  std::vector<double> positionsMm = {}; // of each frame along it; NaN if unknown
  Vector2 centre = Vector2::Zero();
  Vector2 pixelSizeMm = Vector2::Zero();
  std::array<double, 2> rollDeg = {}; // of the first and the last frame, from columns towards rows
};

/** Hangs the frames across the path without twist. Those that are not on it are left out. Warns where a bend is so
 * tight that frames cross. */
class PullbackPosingFilter : public WithOptions<SweepFilter, PullbackPosingOptions>
{
public:
  sonoFilterMacro(PullbackPosingFilter, SweepFilter);

protected:
  PullbackPosingFilter() = default;
  void Change(Sweep & sweep) override;
};

/** Even in time, or in number if they have no times, between frames whose positions are known. */
std::vector<double> SpreadFrames(const Sweep & sweep, const std::vector<std::size_t> & knownFrames,
                                 const std::vector<double> & knownMm);
} // namespace sono
