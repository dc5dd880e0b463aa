#include "sonoCrossings.h"

namespace sono
{
namespace
{
/** Across and down, for each level. These and the beam are the best of a search over simulated necks and cuts through
 * real brains, on which a fifth more or less changes little. */
constexpr std::array<std::array<double, 2>, 3> smoothingsMm{ { { 1.1, 0.8 }, { 0.7, 0.45 }, { 0.45, 0.3 } } };
constexpr double beamMm = 0.17;

/** Shares of a smoothing's standard deviation. Samples that lie nearer in depth would repeat each other. The vagueness
 *  shrinks with the smoothing, so that a fine level trusts sharp edges more. */
constexpr double sampleStepOverSigma = 1.2;
constexpr double sigmaOverVagueness = 6;

/** The outermost lines of a probe are darker, and their slope would push a crossing inwards. */
constexpr double fringeMm = 0.25;

/** A frame averages the echo's power through the beam's thickness, which widens bright structures. This averages the
 *  power across the frame as well, so that it shows them as wide as the frames that cross it do. */
void BlurPower(Plane & plane, double sigmaColumns)
{
  // The logarithm of the ratio of power from black to white; displays show about 40 dB between them.
  constexpr float range = 9;
  // Greys run from about 0 to 1. These bounds keep an outlier's power within a float.
  constexpr float darkest = -1;
  constexpr float brightest = 2;
  const Eigen::ArrayX<bool> unseen = ArrayOf(plane).isNaN();
  ArrayOf(plane) = (range * ArrayOf(plane).min(brightest).max(darkest)).exp();
  ArrayOf(plane) = unseen.select(NAN, ArrayOf(plane));
  plane = BlurKnown(plane, sigmaColumns, 0);
  ArrayOf(plane) = ArrayOf(plane).log() / range;
  ArrayOf(plane) = unseen.select(NAN, ArrayOf(plane));
}

/** A sweep often ends right at the edge of the other's frames. Their last column stands in for a little way beyond, so
 * that such a frame does not drop out of sight and come back. */
Eigen::Array4f Read(const SlopedPlane & plane, float halfWidthMm, float overhangMm, const Eigen::Array2f & place)
{
  const float beyond = std::abs(place.x()) - halfWidthMm;
  if (beyond <= 0 || beyond > overhangMm)
  {
    return plane.At(place);
  }
  const Eigen::Array4f withoutSlopeAcross(1, 0, 1, 0);
  return plane.At({ std::copysign(halfWidthMm, place.x()), place.y() }) * withoutSlopeAcross;
}
} // namespace

CrossingLine::CrossingLine(const Placement & firstFrame, const Placement & secondFrame)
  : first(firstFrame.LocalToWorld().linear())
  , second(secondFrame.LocalToWorld().linear())
  , squareness(second.col(2).dot(first.col(0)))
{
  const double column = second.col(2).dot(secondFrame.face - firstFrame.face) / squareness;
  const double columnPerDepth = -second.col(2).dot(first.col(1)) / squareness;
  top = firstFrame.face + column * first.col(0);
  perDepth = first * Vector3(columnPerDepth, 1, 0);
  places << column, 0, (second.transpose() * (top - secondFrame.face)).head<2>().cast<float>();
  placesPerDepth << columnPerDepth, 1, (second.transpose() * perDepth).head<2>().cast<float>();
}

Crossings::Crossings(const Stacks & stacks, Level level)
  : m_Scale(stacks.scale)
  , m_SigmaMm(m_Scale * Vector2(smoothingsMm[level].data()))
  , m_BeamMm(level == Finest && stacks.speckled ? beamMm * m_Scale : 0)
  , m_VaguenessMm(SmoothingMm() / sigmaOverVagueness)
  , m_StepMm(sampleStepOverSigma * m_SigmaMm.y())
  , m_Rows(static_cast<int>(stacks.frames[transversal].sizeMm.y() / m_StepMm))
{
  // Smoothing across a frame has no counterpart in the frames that cross it, so it only serves against speckle.
  constexpr double shareWithoutSpeckle = 0.35;
  m_SigmaMm.x() *= stacks.speckled ? 1 : shareWithoutSpeckle;
  for (const int sweep : { transversal, longitudinal })
  {
    auto frames = stacks.frames[sweep];
    m_Planes[sweep] = Prepare(frames);
  }
}

std::vector<SlopedPlane> Crossings::Prepare(ReducedFrames & frames) const
{
  if (m_BeamMm > 0)
  {
    ParallelFor(frames.Count(), [&](std::size_t i) { BlurPower(frames.planes[i], m_BeamMm / frames.pixelMm.x()); });
  }
  return frames.Smoothed(m_SigmaMm);
}

void Crossings::Sample(const CrossingLine & line, const PlacedPlane & first, const PlacedPlane & second,
                       std::vector<CrossingSample> & samples) const
{
  const auto scale = static_cast<float>(m_Scale);
  const auto overhangMm = static_cast<float>(m_Scale / 2 + SmoothingMm());
  const Eigen::Array2f halfWidthsMm =
    Eigen::Array2f(first.plane.LastColumnMm(), second.plane.LastColumnMm()) - static_cast<float>(fringeMm * m_Scale);
  const Eigen::Array4f squeezesMm = Eigen::Array4d(0, first.place.squeezeMm, 0, second.place.squeezeMm).cast<float>();
  samples.clear();
  for (int row = 0; row < m_Rows; ++row)
  {
    Eigen::Array4f places = line.places + static_cast<float>((row + 0.5) * m_StepMm) * line.placesPerDepth;
    const Eigen::Array4f shares(0, SqueezeShare(places[1], scale), 0, SqueezeShare(places[3], scale));
    places += squeezesMm * shares;
    const Eigen::Array4f a = Read(first.plane, halfWidthsMm[0], overhangMm, places.head<2>());
    const Eigen::Array4f b = Read(second.plane, halfWidthsMm[1], overhangMm, places.tail<2>());
    if (!std::isnan(a[0] + b[0]))
    {
      samples.push_back({ row, a + Eigen::Array4f(0, 0, 0, shares[1]), b + Eigen::Array4f(0, 0, 0, shares[3]) });
    }
  }
}
} // namespace sono
