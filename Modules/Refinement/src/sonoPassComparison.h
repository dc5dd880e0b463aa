#pragma once

#include "sonoStatistics.h"
#include "sonoThickSlices.h"

namespace sono
{
/** What two passes show at one place. Each is scaled to a mean square of 1 over their overlap. */
struct PassMatch
{
  bool isFound = false;
  std::array<std::size_t, 2> slices = {}; // among those of all passes
  std::array<float, 2> values = {};
  std::array<Eigen::Vector3f, 2> slopes = {}; // in the world
  Eigen::Vector3f placeMm = Eigen::Vector3f::Zero();
};

/** A pixel of a slice, to be looked up in another pass. */
struct PassProbe
{
  std::size_t slice = 0;
  std::size_t partner = 0;
  Eigen::Vector3f localMm = Eigen::Vector3f::Zero();
  Eigen::Array4f detail = Eigen::Array4f::Zero();
  std::uint64_t block = 0; // a cube of tissue. Errors within one go together.

  /** The block's number is a hash, so this leaves out a random quarter of the cubes. */
  bool IsLeftOut() const { return block % 4 == 0; }
};

/** Compares the passes at one scale, at places that are scattered over their overlaps. */
class PassComparison
{
public:
  PassComparison(const Passes & passes, const PassImages & images, int level, const PoseOfFrame & poseOf,
                 std::size_t probes);

  double SigmaMm() const { return m_SigmaMm; }
  const std::vector<ThickSlice> & Slices() const { return m_Slices; }
  const std::vector<PassProbe> & Probes() const { return m_Probes; }
  std::size_t PassOf(const PassProbe & probe) const { return m_Slices[probe.slice].frame->pass; }

  /** One for each probe. */
  std::vector<PassMatch> Match(const PoseOfFrame & poseOf, std::span<const PassProbe> probes) const;

private:
  double m_SigmaMm;
  std::vector<ThickSlice> m_Slices;
  std::vector<std::size_t> m_Starts; // of each pass's slices, and their end
  std::vector<PassProbe> m_Probes;
};

/** How far stretches of the passes still lie off, along one axis: the tracker's own error, and the tissue's motion. */
double LeftOverMm(const PassComparison & comparison, const PoseOfFrame & poseOf);

using ProbeChoice = std::function<bool(const PassProbe &)>;

/** Of the chosen matches that were found. */
PairMoments MomentsOfMatches(std::span<const PassProbe> probes, std::span<const PassMatch> matches,
                             const ProbeChoice & isChosen);

/** On the chosen probes that both corrections find. */
Agreement CompareMatches(std::span<const PassProbe> probes, std::span<const PassMatch> before,
                         std::span<const PassMatch> after, const ProbeChoice & isChosen);
} // namespace sono
