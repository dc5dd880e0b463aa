#include "sonoPython.h"

#include "sonoCalibrate.h"
#include "sonoExport.h"
#include "sonoFuse.h"
#include "sonoMeasureVessel.h"
#include "sonoPullback.h"
#include "sonoRecordings.h"
#include "sonoRegisterVolumes.h"
#include "sonoSimulateScan.h"
#include "sonoTrack.h"

namespace sono::python
{
namespace
{
using namespace py::literals;

template <typename Value>
py::array_t<Value> Flat(const std::vector<Value> & values)
{
  return py::array_t<Value>(std::ssize(values), values.data());
}

/** A row for each point or triangle. */
template <typename Row>
auto Rows(const std::vector<Row> & rows)
{
  using Value = typename Row::value_type;
  const py::ssize_t columns = sizeof(Row) / sizeof(Value);
  return py::array_t<Value>({ std::ssize(rows), columns }, rows.empty() ? nullptr : rows[0].data());
}

template <typename Item>
py::list AllWrapped(const std::vector<Item> & items)
{
  py::list list;
  std::ranges::for_each(items, [&](const Item & item) { list.append(Wrapped(item)); });
  return list;
}

py::object DataClass(const char * name)
{
  return py::module_::import("sonoweave._data").attr(name);
}

py::object SurfaceOf(const VesselSurface & surface)
{
  return DataClass("Surface")(Rows(surface.mesh.points), Rows(surface.mesh.triangles), Flat(surface.plaqueMm),
                              Flat(surface.caps));
}

py::list ContoursOf(const std::vector<Contour> & contours)
{
  py::list list;
  const py::object make = DataClass("Contour");
  for (const auto & [frame, artery, boundary, points, isEllipse, confidence, uncertaintyMm] : contours)
  {
    list.append(make(frame, ArteryNames().WordFor(artery), BoundaryNames().WordFor(boundary), Rows(points), isEllipse,
                     confidence, uncertaintyMm));
  }
  return list;
}

py::object Parsed(const Json & json)
{
  return py::module_::import("json").attr("loads")(json.dump(-1, ' ', false, Json::error_handler_t::replace));
}

py::dict ForPython(const CompoundResult & result)
{
  return py::dict("phases"_a = AllWrapped(result.phases), "flows"_a = AllWrapped(result.flows),
                  "coverage"_a = Wrapped(result.coverage));
}

py::dict ForPython(const FuseResult & result)
{
  return py::dict("volume"_a = Wrapped(result.volume), "transversal"_a = Wrapped(result.placed[0]),
                  "longitudinal"_a = Wrapped(result.placed[1]));
}

py::dict ForPython(const PosesResult & result)
{
  return py::dict("sweep"_a = Wrapped(result.sweep));
}

py::dict ForPython(const SweepsResult & result)
{
  return py::dict("sweeps"_a = AllWrapped(result.sweeps));
}

py::dict ForPython(const SpeckleResult & result)
{
  return py::dict("curves"_a = Thing{ result.curves });
}

py::dict ForPython(const RegisterResult & result)
{
  return py::dict("fixed_to_moving"_a = ArrayOf(result.fixedToMoving), "resampled"_a = Wrapped(result.resampled));
}

py::dict ForPython(const PullbackResult & result)
{
  return py::dict("volume"_a = Wrapped(result.volume), "sweep"_a = Wrapped(result.sweep),
                  "straight"_a = Wrapped(result.straight),
                  "surface"_a = result.surface ? SurfaceOf({ *result.surface }) : py::none());
}

py::dict ForPython(const ContourResult & result)
{
  return py::dict("contours"_a = ContoursOf(result.contours));
}

py::dict ForPython(const VesselResult & result)
{
  Json sections = Json::array();
  std::ranges::transform(result.profile, std::back_inserter(sections), DescribeSection);
  py::dict centrelines;
  for (const Centreline & line : result.wallCentrelines)
  {
    centrelines[py::str(ArteryNames().WordFor(line.artery))] = Rows(line.points);
  }
  return py::dict("measurements"_a = Parsed(result.measurements), "contours"_a = ContoursOf(result.contours),
                  "profile"_a = DataClass("by_column")(Parsed(sections)), "wall"_a = SurfaceOf(result.wall),
                  "lumen"_a = SurfaceOf(result.lumen), "labels"_a = Wrapped(result.labels),
                  "centrelines"_a = centrelines);
}

py::dict ForPython(const FlowMeshResult & result)
{
  return py::dict("surface"_a = SurfaceOf({ result.mesh }), "parts"_a = Flat(result.parts),
                  "part_names"_a = result.names);
}

py::dict ForPython(const CalibrationResult & result)
{
  return py::dict("name"_a = TextOf(result.name.Text()), "transform"_a = ArrayOf(result.transform));
}

py::dict ForPython(const BeatsResult & result)
{
  return py::dict("beats"_a = Flat(result.beatsS));
}

py::dict ForPython(const SimulateResult & result)
{
  return py::dict("sweeps"_a = AllWrapped(result.sweeps), "true_poses"_a = ArrayOf(result.truePoses),
                  "truth"_a = Wrapped(result.truth), "labels"_a = Wrapped(result.labels));
}

template <typename... Results>
py::dict FieldsOfAnyOf(const std::any & result)
{
  py::dict fields;
  ((fields = result.type() == typeid(Results) ? ForPython(std::any_cast<const Results &>(result)) : fields), ...);
  return fields;
}
} // namespace

py::dict FieldsOf(const std::any & result)
{
  return FieldsOfAnyOf<CompoundResult, FuseResult, PosesResult, SweepsResult, SpeckleResult, RegisterResult,
                       PullbackResult, ContourResult, VesselResult, FlowMeshResult, CalibrationResult, BeatsResult,
                       SimulateResult>(result);
}
} // namespace sono::python
