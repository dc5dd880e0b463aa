#include "sonoPlaqueGrey.h"
#include "sonoFlow.h"
#include "sonoStatistics.h"
#include "sonoVesselSlices.h"

namespace sono
{
namespace
{
struct GreySamples
{
  std::vector<double> plaque, blood, adventitia;
};

double PlaqueThicknessOf(const VesselSlice & slice)
{
  constexpr std::size_t stride = 4; // of the wall's corners; enough to tell thick plaque from thin
  double thicknessMm = 0;
  for (std::size_t corner = 0; corner < slice.wall.size() && !slice.lumen.empty(); corner += stride)
  {
    thicknessMm = std::max(thicknessMm, NearestOn(slice.lumen, slice.wall[corner]).signedDistance);
  }
  return thicknessMm;
}

void SampleSlice(const Sweep & sweep, const VesselSlice & slice, GreySamples & samples)
{
  constexpr double stepMm = 0.15;          // between samples: about a pixel
  constexpr double blurMm = 0.25;          // the beam mixes the greys this close to a boundary
  constexpr double adventitiaMm = 1.2;     // it is sought this far beyond the wall's contour, past intima and media
  constexpr int adventitiaSteps = 3;       // its thickness, in samples
  constexpr double reachInDiameters = 0.7; // from the centre; over a half, since a wall may be oval
  const Plane picture = sweep.pixels->ReadGrey(slice.frame);
  const Pose toPixel = WithNormalColumn(*sweep.frames[slice.frame].imageToWorld).inverse() * slice.planeToWorld;
  const auto add = [&](std::vector<double> & greys, const Vector2 & point)
  {
    const Eigen::Vector3i pixel = (toPixel * Vector3(point.x(), point.y(), 0)).array().round().cast<int>();
    if (sweep.mask.Contains(pixel.x(), pixel.y()) && std::isfinite(picture(pixel.x(), pixel.y())))
    {
      greys.push_back(picture(pixel.x(), pixel.y()));
    }
  };
  const Vector2 centre = CentroidOf(slice.wall);
  const Polygon wall = EvenlySpaced(slice.wall, ringVertices / 2), lumen = EvenlySpaced(slice.lumen, ringVertices / 2);
  const int reach = static_cast<int>(DiameterOf(wall) * reachInDiameters / stepMm);
  for (int row = -reach; row <= reach; ++row)
  {
    for (int column = -reach; column <= reach; ++column)
    {
      const Vector2 point = centre + stepMm * Vector2(column, row);
      if (NearestOn(wall, point).signedDistance < -blurMm)
      {
        const double fromLumenMm = NearestOn(lumen, point).signedDistance;
        if (std::abs(fromLumenMm) > blurMm)
        {
          add(fromLumenMm > 0 ? samples.plaque : samples.blood, point);
        }
      }
    }
  }
  // The brightest of the layers around the wall, in the brightest eighth of the way around, where it faces the beam.
  constexpr std::size_t arcCorners = ringVertices / 16;
  double brightest = -HUGE_VAL;
  for (std::size_t first = 0; first < wall.size(); ++first)
  {
    for (int layer = 0; layer * stepMm < adventitiaMm; ++layer)
    {
      std::vector<double> greys;
      for (std::size_t corner = first; corner <= first + arcCorners; ++corner)
      {
        const Vector2 & point = wall[corner % wall.size()];
        for (int deeper = 0; deeper < adventitiaSteps; ++deeper)
        {
          add(greys, point + (layer + deeper) * stepMm * (point - centre).normalized());
        }
      }
      brightest = std::max(brightest, Median(greys));
    }
  }
  samples.adventitia.push_back(brightest);
}
} // namespace

std::optional<double> PlaqueGreyMedian(const Sweep & sweep, std::span<const Contour> contours)
{
  constexpr double thinnestMm = 1;       // thinner plaque may be just intima and media
  constexpr double adventitiaGrey = 190; // of the scale that the header cites
  constexpr std::size_t mostSlices = 24; // bounds the frames that are read
  std::vector<VesselSlice> slices;
  std::vector<std::string> known; // warnings that the model has given already
  for (const auto & [name, artery] : ArteryNames())
  {
    std::ranges::copy_if(SlicesOfArtery(sweep, contours, artery, known), std::back_inserter(slices),
                         [](const VesselSlice & slice) {
                           return slice.confidence.value_or(1) >= doubtfulConfidence &&
                                  PlaqueThicknessOf(slice) > thinnestMm;
                         });
  }
  std::ranges::stable_sort(slices, {}, &VesselSlice::frame);
  const auto grey = sweep.Format().channels < 3 ? sweep.Copy() : WithoutFlow(sweep);
  GreySamples samples;
  for (std::size_t i = 0; i < slices.size(); i += 1 + slices.size() / mostSlices)
  {
    SampleSlice(*grey, slices[i], samples);
  }
  const double blood = Median(samples.blood), range = Median(samples.adventitia) - blood;
  if (samples.plaque.empty() || samples.blood.empty() || !(range > 0))
  {
    return std::nullopt;
  }
  return std::max(0.0, adventitiaGrey * (Median(samples.plaque) - blood) / range);
}
} // namespace sono
