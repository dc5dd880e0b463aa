#include "sonoProbeCalibration.h"
#include "sonoError.h"
#include "sonoLeastSquares.h"
#include "sonoWireFinder.h"
#include <list>

namespace sono
{
namespace
{
constexpr std::size_t leastWireFrames = 5;

struct WirePair
{
  std::size_t frame;
  Vector3 pixel;
  Vector3 inProbe;
};
using WirePairs = std::vector<WirePair>;

/** For each of the four ways in which the phantom may lie in the image. */
std::array<WirePairs, 4> FindWirePairs(const std::vector<NWire> & wires, const WireSweep & input,
                                       const Progress & progress)
{
  input.sweep->RequirePictures();
  const std::vector<NWire> reversed(wires.rbegin(), wires.rend());
  auto frames = input.sweep->UsableFrames();
  std::erase_if(frames,
                [&](std::size_t index) { return input.phantomToProbe.samples.at(index).status != ToolStatus::Ok; });
  std::vector<std::array<std::vector<WirePoint>, 4>> found(input.sweep->frames.size());
  ForEachPicture(
    *input.sweep, frames,
    [&](std::size_t index, const Plane & picture)
    {
      const auto dots = FindWireDots(picture, input.sweep->mask);
      for (int way = 0; way < (wires.size() > 1 ? 4 : 2); ++way)
      {
        found[index][way] = MatchNWires(dots, way < 2 ? wires : reversed, way % 2 == 0);
      }
    },
    progress);
  std::array<WirePairs, 4> pairs;
  for (const std::size_t index : frames)
  {
    for (int way = 0; way < 4; ++way)
    {
      for (const auto & [pixel, inPhantom] : found[index][way])
      {
        pairs[way].push_back(
          { index, { pixel.x(), pixel.y(), 0 }, input.phantomToProbe.samples[index].pose * inPhantom });
      }
    }
  }
  if (const std::size_t most = std::ranges::max(pairs, {}, &WirePairs::size).size() / wires.size();
      most < leastWireFrames)
  {
    throw Error(
      "{}: {} of {} tracked frames show all {} wires as dots, and {} are needed. Lower the gain, or use `crop`.",
      input.sweep->name, most, frames.size(), 3 * wires.size(), leastWireFrames);
  }
  return pairs;
}

std::vector<double> DistancesOf(const WirePairs & pairs, const Pose & imageToProbe)
{
  std::vector<double> distancesMm;
  std::ranges::transform(pairs, std::back_inserter(distancesMm),
                         [&](const WirePair & pair) { return (imageToProbe * pair.pixel - pair.inProbe).norm(); });
  return distancesMm;
}

/** A robust affine fit, which is linear, and then the nearest one with perpendicular axes. */
ProbeCalibration FitImageToProbe(const WirePairs & pairs, const Rectangle & area)
{
  Eigen::MatrixXd pixels(pairs.size(), 3), points(pairs.size(), 3);
  for (std::size_t i = 0; i < pairs.size(); ++i)
  {
    pixels.row(i) << pairs[i].pixel.x(), pairs[i].pixel.y(), 1;
    points.row(i) = pairs[i].inProbe.transpose();
  }
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(pixels.rows());
  Eigen::MatrixXd covariance;
  Pose affine = Pose::Identity();
  double typicalMm = 0;
  for (int round = 0; round < 10; ++round)
  {
    covariance = CovarianceOf(weights.asDiagonal() * pixels);
    const Matrix3 map = (covariance * pixels.transpose() * weights.cwiseAbs2().asDiagonal() * points).transpose();
    affine.affine() << map.leftCols<2>(), Vector3::Zero(), map.col(2);
    const auto distancesMm = DistancesOf(pairs, affine);
    typicalMm = Median(distancesMm);
    std::ranges::transform(distancesMm, weights.begin(),
                           [&](double mm) { return std::sqrt(Biweight(mm, 0.01 + 6 * typicalMm)); });
  }

  const Vector2 sizeMm = PixelSizeMm(affine);
  const Matrix3 axes = NearestRotation(WithNormalColumn(affine).linear().colwise().normalized());
  const auto poseOf = [&](const Eigen::VectorXd & x)
  {
    Pose pose = Pose::Identity();
    pose.affine() << axes * RotationBy(x.head<3>()) *
                       Vector3(sizeMm.x() * (1 + x[6]), sizeMm.y() * (1 + x[7]), 1).asDiagonal(),
      affine.translation() + x.segment<3>(3);
    return pose;
  };
  const auto fit = FitLeastSquares(
    [&](const Eigen::VectorXd & x)
    {
      const Pose pose = poseOf(x);
      Eigen::VectorXd errors(3 * pairs.size());
      for (std::size_t i = 0; i < pairs.size(); ++i)
      {
        errors.segment<3>(3 * i) = weights[i] * (pose * pairs[i].pixel - pairs[i].inProbe);
      }
      return errors;
    },
    Eigen::VectorXd::Zero(8));
  ProbeCalibration found{ WithNormalColumn(poseOf(fit.unknowns)) };
  for (const Vector3 & corner : area.Corners())
  {
    const Vector3 row = corner + Vector3::UnitZ();
    found.uncertaintyMm =
      std::max(found.uncertaintyMm, std::max(typicalMm, 0.05) * std::sqrt(row.dot(covariance * row)));
  }
  return found;
}

WireErrors ErrorsOf(const WirePairs & pairs, const Pose & imageToProbe)
{
  auto distancesMm = DistancesOf(pairs, imageToProbe);
  WireErrors errors{ Summarise(distancesMm) };
  std::erase_if(distancesMm, [&](double mm) { return mm > errors.allMm.percentile95; });
  errors.meanOfBest95Mm = Summarise(distancesMm).mean;
  for (const auto & pair : pairs)
  {
    if (errors.frames.empty() || errors.frames.back() != pair.frame)
    {
      errors.frames.push_back(pair.frame);
    }
  }
  return errors;
}

/** Frames from one place repeat their errors, and tell no more than one of them. */
std::size_t PlacesIn(const WirePairs & pairs, std::size_t wires)
{
  std::vector<Vector3> places;
  for (std::size_t i = 0; i < pairs.size(); i += wires)
  {
    if (std::ranges::none_of(places, [&](const Vector3 & place) { return (place - pairs[i].inProbe).norm() < 1; }))
    {
      places.push_back(pairs[i].inProbe);
    }
  }
  return places.size();
}

void RequireNs(const std::vector<NWire> & wires)
{
  if (wires.empty() || wires.size() > 8)
  {
    throw Error("The configuration has {} patterns of the type NWire in its PhantomDefinition, and needs 1 to 8.",
                wires.size());
  }
  const auto parallel = [&](const Segment & wire)
  { return (wire.to - wire.from).normalized().cross((wires[0][0].to - wires[0][0].from).normalized()).norm() < 0.02; };
  for (const NWire & wire : wires)
  {
    if (!parallel(wire[0]) || parallel(wire[1]) || !parallel(wire[2]))
    {
      throw Error("NWire {} is no N: its first and last wire must be parallel to those of the others, and the middle "
                  "one slanted.",
                  &wire - wires.data() + 1);
    }
  }
}
} // namespace

ProbeCalibration FitProbe(std::vector<NWire> wires, const WireSweep & calibration,
                          const std::optional<WireSweep> & validation, const Progress & progress)
{
  RequireNs(wires);
  // The layers are matched in the order of their depth, which a file need not have.
  const Vector3 normal = (wires[0][0].to - wires[0][0].from).cross(wires[0][2].from - wires[0][0].from);
  const double sense = normal.dot(wires.back()[0].from - wires[0][0].from) < 0 ? -1 : 1;
  std::ranges::stable_sort(wires, {}, [&](const NWire & wire) { return sense * normal.dot(wire[0].from); });
  const auto & name = calibration.sweep->name;
  const auto ways = FindWirePairs(wires, calibration, PartOf(progress, 0, validation ? 0.6 : 1));
  std::list<std::pair<int, ProbeCalibration>> fits;
  for (int way = 0; way < 4; ++way)
  {
    if (2 * ways[way].size() >= std::ranges::max(ways, {}, &WirePairs::size).size())
    {
      auto & fit = fits.emplace_back(way, FitImageToProbe(ways[way], calibration.sweep->mask.bounds)).second;
      fit.residual = ErrorsOf(ways[way], fit.imageToProbe);
    }
  }
  const auto misfitOf = [](const auto & fit)
  {
    const double mm = fit.second.residual.meanOfBest95Mm;
    return std::isnan(mm) ? INFINITY : mm;
  };
  fits.sort([&](const auto & a, const auto & b) { return misfitOf(a) < misfitOf(b); });
  auto & [way, found] = fits.front();
  const Vector2 sizeMm = PixelSizeMm(found.imageToProbe);
  const std::size_t places = PlacesIn(ways[way], wires.size());
  found.uncertaintyMm *= std::sqrt(static_cast<double>(found.residual.frames.size()) / static_cast<double>(places));
  if (!(places >= leastWireFrames && found.uncertaintyMm < 3 && sizeMm.maxCoeff() < 2 * sizeMm.minCoeff()))
  {
    throw Error("{}: this motion does not determine the calibration. Move along the wires, sideways and in depth, so "
                "that the slanted ones cover much of the image.",
                name);
  }
  if (found.residual.meanOfBest95Mm > 3)
  {
    throw Error(
      "{}: the wires fit no calibration; they are {:.1f} mm off on average. Check the phantom's place and the latency.",
      name, found.residual.meanOfBest95Mm);
  }
  if (fits.size() > 1 && misfitOf(*std::next(fits.begin())) < 1.3 * found.residual.meanOfBest95Mm + 0.02)
  {
    throw Error("{}: the phantom fits as well mirrored or upside down, so this motion does not determine the "
                "calibration. Also tilt and turn the probe.",
                name);
  }
  if (validation)
  {
    found.validation = ErrorsOf(std::ranges::min(FindWirePairs(wires, *validation, PartOf(progress, 0.6, 1)), {},
                                                 [&, &pose = found.imageToProbe](const WirePairs & pairs) {
                                                   return pairs.size() < leastWireFrames * wires.size()
                                                            ? INFINITY
                                                            : Median(DistancesOf(pairs, pose));
                                                 }),
                                found.imageToProbe);
  }
  return found;
}
} // namespace sono
