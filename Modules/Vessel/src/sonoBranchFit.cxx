#include "sonoBranchFit.h"
#include "sonoBranchDoubts.h"
#include "sonoError.h"
#include "sonoFrameList.h"
#include "sonoLeastSquares.h"
#include "sonoSignal.h"
#include "sonoSmoothingSpline.h"
#include "sonoStatistics.h"
#include "sonoWallWaists.h"

namespace sono
{
namespace
{
using RingRow = Eigen::Matrix<double, 1, 3 * ringVertices>;

// A lumen and a wall that are closer, by less than a usual pixel, are taken for one boundary that was traced twice.
constexpr double tracingToleranceMm = 0.08;

std::vector<double> PositionsOf(const std::vector<VesselSlice> & slices)
{
  std::vector<double> positionsMm;
  std::ranges::transform(slices, std::back_inserter(positionsMm), &VesselSlice::positionMm);
  return positionsMm;
}

SmoothingSpline SplineOver(const std::vector<VesselSlice> & slices, const Eigen::VectorXd & weights, double p)
{
  return { slices.front().positionMm,      slices.back().positionMm, stationStepMm, PositionsOf(slices), weights,
           SmoothingSpline::StiffnessOf(p) };
}

Eigen::VectorXd WallWeights(const std::vector<VesselSlice> & slices)
{
  return Eigen::VectorXd::NullaryExpr(std::ssize(slices), [&](Eigen::Index i)
                                      { return slices[i].wall.empty() ? 0.0 : slices[i].weights[wallIndex]; });
}

/** Sorts by the probe's advance along the frames' normals, which a slip within a frame does not change. The probe may
 * go back and forth. Afterwards all normals point onwards, and all curves run anticlockwise. */
void OrderAlongVessel(std::vector<VesselSlice> & slices)
{
  for (std::size_t i = 1; i < slices.size(); ++i)
  {
    const Vector3 normal =
      (slices[i - 1].planeToWorld.linear().col(2) + slices[i].planeToWorld.linear().col(2)).normalized();
    slices[i].positionMm = slices[i - 1].positionMm + (slices[i].Centre() - slices[i - 1].Centre()).dot(normal);
  }
  const auto [least, most] = std::ranges::minmax_element(slices, {}, &VesselSlice::positionMm);
  const bool againstNormals = most < least;
  for (VesselSlice & slice : slices)
  {
    if (againstNormals)
    {
      slice.positionMm *= -1;
      slice.planeToWorld.linear().rightCols<2>() *= -1;
      for (Polygon * curve : { &slice.wall, &slice.lumen })
      {
        std::ranges::for_each(*curve, [](Vector2 & point) { point.y() *= -1; });
      }
    }
    for (Polygon * curve : { &slice.wall, &slice.lumen })
    {
      if (SignedArea(*curve) < 0)
      {
        std::ranges::reverse(*curve);
      }
    }
  }
  std::ranges::stable_sort(slices, {}, &VesselSlice::positionMm);
}

/** A cubic spline straightens towards its ends, and would pull a bent vessel off its course there. So it is fitted to
 * what this polynomial leaves. */
Eigen::MatrixXd TrendOf(const Eigen::MatrixXd & centres, const Eigen::VectorXd & weights,
                        const std::vector<double> & positionsMm)
{
  // A parabola, and one more term for each stretch in which an artery can bend anew. With several slices to each
  // term, it cannot follow the slip of one.
  constexpr Eigen::Index parabolaTerms = 3, fewestTerms = 2, mostTerms = 16, slicesPerTerm = 5;
  constexpr double lengthPerTermMm = 15;
  const double lengthMm = positionsMm.back() - positionsMm.front();
  const Eigen::Index byLength = parabolaTerms + std::lround(lengthMm / lengthPerTermMm);
  const Eigen::Index bySlices = std::ssize(positionsMm) / slicesPerTerm;
  // Chebyshev polynomials, cos(degree acos(x)) for x from -1 to 1, keep the least squares well conditioned.
  const Signal angles = (2 * (SignalOf(positionsMm) - positionsMm.front()) / lengthMm - 1).min(1).acos();
  Eigen::MatrixXd terms(angles.size(), std::clamp(std::min(byLength, bySlices), fewestTerms, mostTerms));
  for (Eigen::Index degree = 0; degree < terms.cols(); ++degree)
  {
    terms.col(degree) = (static_cast<double>(degree) * angles).cos();
  }
  return terms * CovarianceOf(weights.cwiseSqrt().asDiagonal() * terms) *
         (terms.transpose() * weights.asDiagonal() * centres);
}

/** Moves each slice in its plane onto a robust spline through the centroids, and measures its position along that. */
void Realign(std::vector<VesselSlice> & slices, double p, VesselBranch & branch)
{
  Eigen::MatrixXd centres(slices.size(), 3);
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    centres.row(i) = slices[i].Centre().transpose();
  }
  // Barratt et al. weigh a centroid by the inverse cube of its distance from the spline through the others. Here the
  // weight is level up to the usual distance, where it would only add noise.
  constexpr int reweightings = 3;
  constexpr double usualInMedians = 2;
  constexpr double leastUsualMm = 0.05; // for contours without noise, whose median distance is 0
  constexpr double leastWeight = 1e-4;  // keeps the spline's equations regular
  Eigen::VectorXd weights = WallWeights(slices);
  for (int round = 0; round < reweightings; ++round)
  {
    const Eigen::MatrixXd residuals = centres - TrendOf(centres, weights, PositionsOf(slices));
    const Eigen::ArrayXd distancesMm = SplineOver(slices, weights, p).LeftOutDistances(residuals);
    const double usualMm = leastUsualMm + usualInMedians * Median({ distancesMm.begin(), distancesMm.end() });
    weights = WallWeights(slices).array() * (usualMm / distancesMm.max(usualMm)).cube().max(leastWeight);
  }
  const auto spline = SplineOver(slices, weights, p);
  const Eigen::MatrixXd trend = TrendOf(centres, weights, PositionsOf(slices));
  const Eigen::MatrixXd smooth = trend + spline.AtPlaces(spline.Fit(centres - trend));
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    const Vector3 normal = slices[i].planeToWorld.linear().col(2);
    const Vector3 shift = (slices[i].wall.empty() ? 0 : 1) * (smooth.row(i) - centres.row(i)).transpose();
    const Vector3 shiftInPlane = shift - shift.dot(normal) * normal;
    slices[i].planeToWorld.pretranslate(shiftInPlane);
    slices[i].positionMm = i == 0 ? 0 : slices[i - 1].positionMm + (smooth.row(i) - smooth.row(i - 1)).norm();
    branch.shiftsMm.emplace_back(slices[i].frame, shiftInPlane.norm());
  }
}

/** Evenly spaced vertices on the curve. Their start is chosen so that they lie nearest to those of another ring. */
Ring MatchedRing(const Polygon & curve, const Pose & planeToWorld, const Ring * other)
{
  constexpr int finer = 4; // starts that are tried between two vertices
  const Polygon points = EvenlySpaced(curve, finer * ringVertices);
  Eigen::Matrix<double, 3, finer * ringVertices> world;
  for (int i = 0; i < world.cols(); ++i)
  {
    world.col(i) = planeToWorld * Vector3(points[i].x(), points[i].y(), 0);
  }
  const auto from = [&](int start)
  {
    return Ring::NullaryExpr([&world, start](Eigen::Index axis, Eigen::Index i)
                             { return world(axis, (start + finer * i) % world.cols()); });
  };
  const Ring centred = other ? Ring(other->colwise() - other->rowwise().mean()) : Ring::Zero();
  const Eigen::VectorXd fits = Eigen::VectorXd::NullaryExpr(
    world.cols(), [&](Eigen::Index start) { return from(static_cast<int>(start)).cwiseProduct(centred).sum(); });
  return from(static_cast<int>(std::max_element(fits.begin(), fits.end()) - fits.begin()));
}

/** Whether the lumen stands off the wall anywhere by more than tracing can tell. */
bool HasPlaque(const Ring & lumen, const VesselSlice & slice, const Polygon & wall)
{
  std::array<double, ringVertices> gapsMm{};
  std::ranges::transform(InPlane(lumen, slice.planeToWorld), gapsMm.begin(),
                         [&](const Vector2 & point) { return -NearestOn(wall, point).signedDistance; });

  // The noise of tracing averages out over a sixth of the ring. A single vertex must stand off much further.
  constexpr int reach = 5, arcVertices = 2 * reach + 1;
  constexpr double singleVertexToleranceMm = 4 * tracingToleranceMm;
  for (int i = 0; i < ringVertices; ++i)
  {
    double meanMm = 0;
    for (int j = i + ringVertices - reach; j <= i + ringVertices + reach; ++j)
    {
      meanMm += gapsMm[j % ringVertices] / arcVertices;
    }
    if (meanMm > tracingToleranceMm || gapsMm[i] > singleVertexToleranceMm)
    {
      return true;
    }
  }
  return false;
}

void MoveOutsideOntoWall(Ring & lumen, const Ring & wall)
{
  const Pose plane = PlaneOf(wall);
  const Polygon outline = InPlane(wall, plane);
  const Polygon points = InPlane(lumen, plane);
  for (int i = 0; i < ringVertices; ++i)
  {
    if (const auto nearest = NearestOn(outline, points[i]); nearest.signedDistance > 0)
    {
      lumen.col(i) += plane.linear().leftCols<2>() * (nearest.point - points[i]);
    }
  }
}

/** A wall alone means that there is no plaque. But between nearby lumens with plaque, a lumen was just not traced. */
Eigen::VectorXd LumenWeights(const std::vector<VesselSlice> & slices, const std::vector<bool> & hasPlaque)
{
  constexpr double longestBridgeMm = 6; // lumens that are further apart may belong to two plaques
  Eigen::VectorXd weights =
    Eigen::VectorXd::NullaryExpr(std::ssize(slices), [&](Eigen::Index i) { return slices[i].weights[lumenIndex]; });
  std::optional<Eigen::Index> last;
  for (Eigen::Index i = 0; i < weights.size(); ++i)
  {
    if (!slices[i].lumen.empty())
    {
      if (last && (hasPlaque[*last] || hasPlaque[i]) &&
          slices[i].positionMm - slices[*last].positionMm < longestBridgeMm)
      {
        weights.segment(*last + 1, i - *last - 1).setZero();
      }
      last = i;
    }
  }
  return weights;
}

/** The lumen is fitted as its offset from the finished wall, which is 0 where there is no plaque. */
void FitLumenRings(const std::vector<VesselSlice> & slices, const Eigen::MatrixXd & wallsAtSlices, double p,
                   VesselBranch & branch, std::vector<std::string> & warnings)
{
  Eigen::MatrixXd offsets = Eigen::MatrixXd::Zero(std::ssize(slices), RingRow::SizeAtCompileTime);
  std::vector<bool> hasPlaque(slices.size());
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    const VesselSlice & slice = slices[i];
    if (slice.lumen.empty())
    {
      continue;
    }
    const Ring wall = RingRow(wallsAtSlices.row(i)).reshaped(3, ringVertices);
    Ring lumen = MatchedRing(slice.lumen, slice.planeToWorld, &wall);
    hasPlaque[i] = HasPlaque(lumen, slice, slice.wall.empty() ? InPlane(wall, slice.planeToWorld) : slice.wall);
    if (hasPlaque[i])
    {
      // Into the smoothed wall's plane, from which a frame's own differs by the tracker's jitter.
      const Pose plane = PlaneOf(wall);
      lumen -= plane.linear().col(2) * (plane.linear().col(2).transpose() * (lumen.colwise() - plane.translation()));
      offsets.row(i) = (lumen - wall).reshaped().transpose();
    }
  }
  const Eigen::VectorXd weights = LumenWeights(slices, hasPlaque);
  const auto spline = SplineOver(slices, weights, p);
  std::vector<bool> diseased(spline.Knots());
  std::vector<std::size_t> bridged;
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    if (weights[i] == 0)
    {
      bridged.push_back(slices[i].frame);
    }
    if (hasPlaque[i] || weights[i] == 0)
    {
      // The plaque may reach to the slices on either side.
      const VesselSlice & before = slices[i > 0 ? i - 1 : 0];
      const VesselSlice & after = slices[std::min(i + 1, slices.size() - 1)];
      const auto firstKnot = static_cast<int>(spline.KnotOf(before.positionMm));
      const auto lastKnot = static_cast<int>(std::ceil(spline.KnotOf(after.positionMm)));
      std::fill(diseased.begin() + firstKnot, diseased.begin() + lastKnot + 1, true);
    }
  }
  if (!bridged.empty())
  {
    std::ranges::sort(bridged);
    warnings.push_back(
      fmt::format("In {}, the {} has no lumen contour, though plaque lies close by. It is interpolated.",
                  DescribeFrames(bridged), ArteryNames().WordFor(branch.artery)));
  }
  const Eigen::MatrixXd knots = spline.Fit(offsets);
  branch.lumen = branch.wall;
  for (Eigen::Index knot = 0; knot < knots.rows(); ++knot)
  {
    if (diseased[knot])
    {
      branch.lumen[knot] += RingRow(knots.row(knot)).reshaped(3, ringVertices);
      MoveOutsideOntoWall(branch.lumen[knot], branch.wall[knot]);
    }
  }
}
} // namespace

Pose PlaneOf(const Ring & ring)
{
  const Vector3 mean = ring.rowwise().mean();
  Vector3 normal = Vector3::Zero();
  for (int i = 0; i < ringVertices; ++i)
  {
    normal += (ring.col(i) - mean).cross(ring.col((i + 1) % ringVertices) - mean);
  }
  Pose plane = Eigen::Translation3d(mean) * Eigen::Quaterniond::FromTwoVectors(Vector3::UnitZ(), normal);
  const Vector2 centroid = CentroidOf(InPlane(ring, plane));
  return plane.translate(Vector3(centroid.x(), centroid.y(), 0));
}

Polygon InPlane(const Ring & ring, const Pose & planeToWorld)
{
  Polygon points(ringVertices);
  for (int i = 0; i < ringVertices; ++i)
  {
    points[i] = planeToWorld.linear().leftCols<2>().transpose() * (ring.col(i) - planeToWorld.translation());
  }
  return points;
}

VesselBranch FitBranch(Artery artery, std::vector<VesselSlice> slices, const VesselSmoothing & smoothing,
                       std::vector<std::string> & warnings)
{
  constexpr double leastMm = 1, mostMm = 2000; // a length beyond these means wrong poses or a wrong unit
  constexpr double wideGapMm = 5;              // long enough to hide a stenosis
  const auto name = ArteryNames().WordFor(artery);
  OrderAlongVessel(slices);
  std::vector<double> wallsMm;
  for (const auto & slice : slices)
  {
    if (!slice.wall.empty())
    {
      wallsMm.push_back(slice.positionMm);
    }
  }
  if (const double lengthMm = wallsMm.back() - wallsMm.front();
      !(lengthMm >= leastMm && slices.back().positionMm - slices.front().positionMm <= mostMm))
  {
    throw Error(
      "The contours of the {}, from frame {} to {}, span {:.2g} mm, and must span {} to {} mm. Check the poses.", name,
      slices.front().frame, slices.back().frame, lengthMm, leastMm, mostMm);
  }
  VesselBranch branch{ .artery = artery, .scatterMm = ScatterOf(slices) };
  if (const auto frames = FillWallWaists(slices); !frames.empty())
  {
    warnings.push_back(fmt::format("In {}, the wall of the {} is narrower than before and beyond. That is taken "
                                   "for plaque whose outer border does not show.",
                                   DescribeFrames(frames), name));
  }
  WeighByNeighbours(slices);
  Realign(slices, smoothing.centroids, branch);
  for (std::size_t i = 1; i < slices.size(); ++i)
  {
    if (const double gapMm = slices[i].positionMm - slices[i - 1].positionMm; gapMm > wideGapMm)
    {
      warnings.push_back(
        fmt::format("The {} has no contour for {:.1f} mm between frames {} and {}. A stenosis there would not show.",
                    name, gapMm, slices[i - 1].frame, slices[i].frame));
    }
  }

  JudgeNarrowestPlace(slices, branch, warnings);

  Eigen::MatrixXd walls = Eigen::MatrixXd::Zero(std::ssize(slices), RingRow::SizeAtCompileTime);
  std::optional<Ring> last;
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    if (!slices[i].wall.empty())
    {
      last = MatchedRing(slices[i].wall, slices[i].planeToWorld, last ? &*last : nullptr);
      walls.row(i) = last->reshaped().transpose();
    }
  }
  const auto spline = SplineOver(slices, WallWeights(slices), smoothing.wall);
  const Eigen::MatrixXd knots = spline.Fit(walls);
  for (Eigen::Index knot = 0; knot < knots.rows(); ++knot)
  {
    branch.wall.emplace_back(RingRow(knots.row(knot)).reshaped(3, ringVertices));
    const double share = static_cast<double>(knot) / static_cast<double>(knots.rows() - 1);
    const double positionMm = std::lerp(slices.front().positionMm, slices.back().positionMm, share);
    branch.uncertaintiesMm.push_back(UncertaintiesAt(slices, positionMm));
  }
  FitLumenRings(slices, spline.AtPlaces(knots), smoothing.lumen, branch, warnings);
  return branch;
}
} // namespace sono
