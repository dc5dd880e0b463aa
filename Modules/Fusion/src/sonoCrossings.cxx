#include "sonoCrossings.h"

namespace sono
{
namespace
{
/** Where two frames cross, by the depth in the first. */
struct CrossingLine
{
  CrossingLine(const Pose & firstToWorld, const Pose & secondToWorld)
    : first(firstToWorld.linear())
    , second(secondToWorld.linear())
    , squareness(second.col(2).dot(first.col(0)))
  {
    const double column = second.col(2).dot(secondToWorld.translation() - firstToWorld.translation()) / squareness;
    const double columnPerDepth = -second.col(2).dot(first.col(1)) / squareness;
    top = firstToWorld * Vector3(column, 0, 0);
    perDepth = first * Vector3(columnPerDepth, 1, 0);
    places << column, 0, (second.transpose() * (top - secondToWorld.translation())).head<2>().cast<float>();
    placesPerDepth << columnPerDepth, 1, (second.transpose() * perDepth).head<2>().cast<float>();
  }

  Matrix3 first; // the frames' axes
  Matrix3 second;
  double squareness;
  Vector3 top;
  Vector3 perDepth;
  Eigen::Array4f places; // in the first frame and in the second
  Eigen::Array4f placesPerDepth;
};

/** A frame shows the power from all through the beam's thickness, which widens what is bright. This does the same
 * across a frame, so that it shows what the frames that cross it do. */
void BlurPower(Plane & plane, double sigmaColumns)
{
  // The logarithm of the ratio of power from black to white; displays show about 40 dB between them.
  constexpr float range = 9;
  ArrayOf(plane) = ArrayOf(plane).isNaN().select(NAN, (range * ArrayOf(plane).min(2).max(-1)).exp());
  plane = BlurKnown(plane, sigmaColumns, 0);
  ArrayOf(plane) = ArrayOf(plane).isNaN().select(NAN, ArrayOf(plane).log() / range);
}

/** A sweep often ends right at the edge of the other's frames. Their last column stands in for a little way beyond, so
 * that such a frame does not drop out of sight and come back. */
Eigen::Array4f Read(const SlopedPlane & plane, float halfWidthMm, float overhangMm, const Eigen::Array2f & place)
{
  const float beyond = std::abs(place.x()) - halfWidthMm;
  return beyond <= 0 || beyond > overhangMm
           ? plane.At(place)
           : plane.At({ std::copysign(halfWidthMm, place.x()), place.y() }) * Eigen::Array4f(1, 0, 1, 0);
}
} // namespace

Crossings::Crossings(const Stacks & stacks, Level level)
{
  // Across and down. Smoothing across a frame has no counterpart in the frames that cross it, so it only serves against
  // speckle.
  Vector2 sigmaMm = stacks.scale * std::array{ Vector2(1, 1.2), Vector2(0.6, 0.6), Vector2(0.35, 0.3) }[level];
  m_SmoothingMm = sigmaMm.maxCoeff();
  sigmaMm.x() *= stacks.speckled ? 1 : 0.35;
  m_VaguenessMm = static_cast<float>(std::max(m_SmoothingMm / 4, (stacks.speckled ? 0.09 : 0.15) * stacks.scale));
  m_OverhangMm = static_cast<float>(2 * stacks.scale + m_SmoothingMm);
  m_StepMm = 1.2 * sigmaMm.y();
  m_Rows = static_cast<int>(stacks.frames[transversal].sizeMm.y() / m_StepMm);
  for (const int sweep : { transversal, longitudinal })
  {
    auto frames = stacks.frames[sweep];
    if (level == Finest && stacks.speckled)
    {
      ParallelFor(frames.Count(),
                  [&](std::size_t i) { BlurPower(frames.planes[i], 0.2 * stacks.scale / frames.pixelMm.x()); });
    }
    m_Planes[sweep] = frames.Smoothed(sigmaMm);
    m_HalfWidthMm[sweep] = m_Planes[sweep][0].LastColumnMm();
  }
}

/** Calls visit(line, row, depth, first, second) with each frame's grey and slopes, wherever both have them. */
template <typename Visit>
void Crossings::Walk(const Placement & first, const Placement & second, Visit visit) const
{
  const CrossingLine line(first.LocalToWorld(), second.LocalToWorld());
  const SlopedPlane & firstPlane = m_Planes[transversal][first.position];
  const SlopedPlane & secondPlane = m_Planes[longitudinal][second.position];
  // Only the difference of the gains counts, so that turning all of them down gains nothing.
  const auto gain = static_cast<float>(first.gain - second.gain) / 2;
  const Eigen::Array4f offset(static_cast<float>(first.offset - second.offset) / 2, 0, 0, 0);
  for (int row = 0; row < m_Rows; ++row)
  {
    const auto depth = static_cast<float>((row + 0.5) * m_StepMm);
    const Eigen::Array4f places = line.places + depth * line.placesPerDepth;
    const Eigen::Array4f a = Read(firstPlane, m_HalfWidthMm[transversal], m_OverhangMm, places.head<2>());
    const Eigen::Array4f b = Read(secondPlane, m_HalfWidthMm[longitudinal], m_OverhangMm, places.tail<2>());
    if (!std::isnan(a[0] + b[0]))
    {
      visit(line, row, depth, Eigen::Array4f((1 + gain) * a + offset), Eigen::Array4f((1 - gain) * b - offset));
    }
  }
}

double Crossings::DifferenceAside(const Placement & first, const Placement & second, double asideMm) const
{
  Vector2 squares = Vector2::Zero();
  Walk(first, second,
       [&](const CrossingLine & line, int, float depth, const Eigen::Array4f &, const Eigen::Array4f &)
       {
         const Eigen::Array4f places = line.places + depth * line.placesPerDepth;
         for (const Placement * frame : { &first, &second })
         {
           const Eigen::Array2f place = places.segment<2>(2 * frame->sweep);
           const SlopedPlane & plane = m_Planes[frame->sweep][frame->position];
           const Eigen::Array2f half(static_cast<float>(asideMm / 2), 0);
           const double difference = plane.At(place + half)[0] - plane.At(place - half)[0];
           squares += std::isnan(difference) ? Vector2::Zero() : Vector2(difference * difference, 1);
         }
       });
  return squares[0] / std::max(squares[1], 1.0);
}

std::vector<Crossings::Sample> Crossings::Samples(const Placement & first, const Placement & second) const
{
  std::vector<Sample> samples;
  Walk(first, second,
       [&](const CrossingLine &, int row, float, const Eigen::Array4f & a, const Eigen::Array4f & b) {
         samples.push_back({ row, a[0], b[0] });
       });
  return samples;
}

double Crossings::Cost(const Placement & first, const Placement & second) const
{
  constexpr float noise = 0.06F;
  constexpr double poorMatch = 1.3;
  // The sum of logarithms, as the logarithm of a product.
  double product = 1;
  double cost = 0;
  int unseen = m_Rows;
  Walk(first, second,
       [&](const CrossingLine &, int, float, const Eigen::Array4f & a, const Eigen::Array4f & b)
       {
         product *= 1 + TrustIn(a, b, noise) * (a[0] - b[0]) * (a[0] - b[0]) / (noise * noise);
         cost += --unseen % 32 == 0 ? std::log(std::exchange(product, 1)) : 0;
       });
  return (cost + std::log(product) + poorMatch * unseen) / redundancy;
}

Crossings::Sums Crossings::Linearise(const Placement & first, const Placement & second, double noise) const
{
  Sums sums;
  Walk(first, second,
       [&](const CrossingLine & line, int, float depth, const Eigen::Array4f & a, const Eigen::Array4f & b)
       {
         // Let the first frame move against the second. The crossing then slides along the first's columns to stay in
         // the second's plane, and follows the motion within that plane. Along the line, both frames' slopes count
         // half.
         const Vector3 slopeA = line.first.leftCols<2>() * Vector2(a[1], a[2]);
         const Vector3 slopeB = line.second.leftCols<2>() * Vector2(b[1], b[2]);
         const Vector3 perMm = -slopeB - line.second.col(2) * (a[1] - slopeB.dot(line.first.col(0))) / line.squareness -
                               line.perDepth * (slopeA - slopeB).dot(line.perDepth) / 2;
         Vector8 terms;
         terms << (line.top + depth * line.perDepth).cross(perMm), perMm, 1, (a[0] + b[0]) / 2;
         const double difference = a[0] - b[0];
         const double trust = TrustIn(a, b, static_cast<float>(noise));
         const double weight = trust / (1 + trust * std::pow(difference / (2.5 * noise), 2));
         const Vector8 weighted = weight * terms;
         sums.curvature.noalias() += weighted * terms.transpose();
         sums.slope += difference * weighted;
         const double telling = weight * perMm.norm();
         sums.squares += telling * trust * difference * difference;
         sums.weights += telling;
       });
  return sums;
}
} // namespace sono
