#include "sonoVesselDescription.h"

namespace sono
{
Json DescribeMeasures(const VesselModel & model, const VesselMeasures & measures, double boundaryErrorMm)
{
  Json described{ { "format_version", 1 } };
  Json intervals = Json::object();
  const auto add = [&](const char * key, const Estimate & estimate, bool known)
  {
    described[key] = known ? Json(estimate.value) : Json();
    intervals[key] = known ? Json{ estimate.low, estimate.high } : Json();
  };
  add("nascet_stenosis_percent", measures.nascet.value_or(Estimate{}), measures.nascet.has_value());
  described["nascet_null_because"] = measures.nascet ? Json() : Json(measures.whyNoNascet);
  described["narrowest_ica_diameter_mm"] = measures.nascet ? Json(measures.narrowestDiameterMm) : Json();
  described["distal_ica_diameter_mm"] = measures.nascet ? Json(measures.distalDiameterMm) : Json();
  for (const auto & [key, estimate] : { std::pair("local_diameter_stenosis_percent", measures.diameterStenosis),
                                        { "local_area_stenosis_percent", measures.areaStenosis },
                                        { "local_minimum_diameter_stenosis_percent", measures.leastDiameterStenosis },
                                        { "local_mean_diameter_stenosis_percent", measures.meanDiameterStenosis },
                                        { "volumetric_stenosis_percent", measures.volumetricStenosis },
                                        { "plaque_volume_mm3", measures.plaqueVolumeMm3 } })
  {
    add(key, estimate, model.hasWall);
  }
  for (const auto & [key, value] : { std::pair("plaque_length_mm", measures.plaqueLengthMm),
                                     { "plaque_surface_mm2", measures.plaqueSurfaceMm2 },
                                     { "largest_plaque_section_mm2", measures.plaqueSectionMm2 },
                                     { "largest_plaque_thickness_mm", measures.plaqueThicknessMm },
                                     { "wall_volume_mm3", measures.wallVolumeMm3 } })
  {
    described[key] = model.hasWall ? Json(value) : Json();
  }
  described["may_be_tighter"] = std::ranges::any_of(model.branches, &VesselBranch::mayBeNarrower);
  described["pulse_per_minute"] = model.pulse ? Json(model.pulse->beatsPerMinute) : Json();
  described["pulse_distension_mm"] = model.pulse ? Json(model.pulse->distensionMm) : Json();
  described["lumen_volume_mm3"] = measures.lumenVolumeMm3;
  described["bifurcation_angle_deg"] = OrNull(measures.bifurcationAngleDeg);
  described["intervals_95_percent"] = intervals;
  described["boundary_error_mm"] = boundaryErrorMm;
  described["worst_section"] = DescribeSection(measures.profile[measures.worstSection]);
  for (const auto & branch : model.branches)
  {
    described["lengths_mm"][ArteryNames().WordFor(branch.artery)] = branch.sections.back().positionMm;
    described["flow_to_the_end"][ArteryNames().WordFor(branch.artery)] = OrNull(branch.flowsToItsEnd);
  }
  return described;
}

std::vector<Centreline> CentrelinesWithRadii(const VesselModel & model, const VesselMeasures & measures,
                                             Boundary boundary)
{
  std::vector<Centreline> centrelines;
  for (const auto & points : CentrelinesOf(model, boundary))
  {
    Centreline line{ model.branches[centrelines.size()].artery, points };
    for (const Vector3 & point : points)
    {
      const auto nearest = std::ranges::min_element(measures.profile, {},
                                                    [&](const SectionMeasures & section)
                                                    { return (section.wallCentre - point).squaredNorm(); });
      line.wallRadiiMm.push_back(static_cast<float>(nearest->wallDiameterMm / 2));
      line.lumenRadiiMm.push_back(static_cast<float>(nearest->lumenDiameterMm / 2));
    }
    centrelines.push_back(std::move(line));
  }
  return centrelines;
}

std::pair<Json, std::vector<SectionOutline>> Resliced(const VesselModel & model, const VesselOptions::Reslice & plane)
{
  const Vector3 & point = plane.point;
  const auto nearestOf = [&](const VesselBranch & branch)
  {
    return std::ranges::min(branch.sections, {},
                            [&](const VesselSection & section) { return (section.Centre() - point).norm(); });
  };
  const auto nearest = std::ranges::min_element(
    model.branches, {}, [&](const VesselBranch & branch) { return (nearestOf(branch).Centre() - point).norm(); });
  constexpr double mostDiameters = 3; // a point that is further off is taken for a mistake
  if (const auto section = nearestOf(*nearest);
      (section.Centre() - point).norm() > mostDiameters * DiameterOf(section.wall))
  {
    throw Error("The point of `reslice` is {:.0f} mm from the vessel.", (section.Centre() - point).norm());
  }
  const Vector3 normal = plane.normal ? plane.normal->normalized() : nearestOf(*nearest).Direction();
  Json described = Json::array();
  std::vector<SectionOutline> outlines;
  for (const auto & branch : model.branches)
  {
    // Without a given normal, the plane is square to the nearest branch, and cuts only that.
    const bool isCut = plane.normal || &branch == &*nearest;
    if (const auto section = isCut ? Reslice(branch, point, normal) : std::nullopt)
    {
      described.push_back(DescribeSection(MeasureSection(branch.artery, *section)));
      for (const auto & [boundary, corners] :
           { std::pair(Boundary::Wall, section->wall), { Boundary::Lumen, section->lumen } })
      {
        auto & points = outlines.emplace_back(SectionOutline{ branch.artery, boundary }).points;
        std::ranges::transform(corners, std::back_inserter(points),
                               [&](const Vector2 & corner) { return section->InWorld(corner); });
      }
    }
  }
  if (described.empty())
  {
    throw Error("The plane of `reslice` cuts across no branch.");
  }
  return { described, outlines };
}
} // namespace sono
