#include "sonoPython.h"

#include "sonoContourFile.h"
#include "sonoPullback.h"
#include "sonoStagedOutputs.h"
#include "sonoVesselFolder.h"
#include "sonoVolumeFile.h"

namespace sono::python
{
namespace
{
using RowByRow = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

template <int size>
std::vector<Eigen::Vector<double, size>> RowsIn(const Doubles & array)
{
  std::vector<Eigen::Vector<double, size>> rows(array.size() / size);
  for (std::size_t row = 0; row < rows.size(); ++row)
  {
    rows[row] = Eigen::Vector<double, size>(array.data() + size * row);
  }
  return rows;
}

Grid GridOf(const Floats & voxels, const Doubles & indexToWorld)
{
  const Pose pose = PoseOf(indexToWorld.data());
  return { Index3(static_cast<int>(voxels.shape(2)), static_cast<int>(voxels.shape(1)),
                  static_cast<int>(voxels.shape(0))),
           pose.linear().colwise().norm(), pose.translation(), pose.linear().colwise().normalized() };
}

/** It reads the array, which the caller must keep. */
Volume::ConstPointer VolumeOver(const Floats & voxels, const Doubles & indexToWorld)
{
  const auto volume = Volume::New();
  GridOf(voxels, indexToWorld).Describe(*volume);
  volume->SetRegions(volume->GetLargestPossibleRegion());
  volume->GetPixelContainer()->SetImportPointer(const_cast<float *>(voxels.data()), voxels.size(), false);
  return volume;
}

PoseTable TableOf(const Doubles & matrices)
{
  PoseTable table(matrices.size() / 16);
  for (std::size_t frame = 0; frame < table.size(); ++frame)
  {
    table[frame] = { .frame = frame, .storedToWorld = PoseOf(matrices.data() + 16 * frame) };
  }
  return table;
}

Plane PictureOf(const Floats & values)
{
  Plane picture(static_cast<int>(values.shape(1)), static_cast<int>(values.shape(0)));
  std::copy_n(values.data(), picture.values.size(), picture.values.begin());
  return picture;
}

Ecg EcgOf(const std::vector<double> & timesS, const std::vector<std::pair<std::string, std::vector<float>>> & leads)
{
  Ecg ecg{ timesS };
  std::ranges::for_each(leads, [&](const auto & lead) { ecg.leads.push_back({ lead.first, lead.second }); });
  return ecg;
}

using WholeNumbers = py::array_t<int, py::array::c_style | py::array::forcecast>;

/** What a flow mesh is made from. Each section is the centre of its lumen, and then its diameter. */
VesselFolder VesselOf(const Doubles & points, const WholeNumbers & triangles, const WholeNumbers & caps,
                      const Doubles & sections, std::string_view measurements)
{
  VesselFolder vessel{ .measurements = Json::parse(measurements, nullptr, false) };
  vessel.lumen.mesh.points = RowsIn<3>(points);
  for (py::ssize_t row = 0; row < triangles.shape(0); ++row)
  {
    vessel.lumen.mesh.triangles.push_back({ triangles.at(row, 0), triangles.at(row, 1), triangles.at(row, 2) });
  }
  vessel.lumen.caps.assign(caps.data(), caps.data() + caps.size());
  for (const auto & row : RowsIn<4>(sections))
  {
    SectionMeasures & section = vessel.profile.emplace_back();
    section.lumenCentre = row.head<3>();
    section.lumenDiameterMm = row[3];
  }
  return vessel;
}

/** Without the conversion that would read a copy which is gone by the time of the job. */
using SharedFloats = py::array_t<float, py::array::c_style>;
} // namespace

py::str TextOf(std::string_view text)
{
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size is passed
  return py::reinterpret_steal<py::str>(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

Pose PoseOf(const double * rowByRow)
{
  Pose pose = Pose::Identity();
  pose.affine() = RowByRow(rowByRow).topRows<3>();
  return pose;
}

Doubles ArrayOf(const Pose & pose)
{
  return Doubles({ 4, 4 }, RowByRow(pose.matrix()).data());
}

Doubles ArrayOf(const PoseTable & poses)
{
  Doubles array({ std::ssize(poses), py::ssize_t{ 4 }, py::ssize_t{ 4 } });
  for (std::size_t row = 0; row < poses.size(); ++row)
  {
    const auto & pose = poses[row].storedToWorld;
    RowByRow::Map(array.mutable_data() + 16 * row) = pose ? pose->matrix() : Eigen::Matrix4d::Constant(NAN);
  }
  return array;
}

py::object Wrapped(const Volume::Pointer & volume)
{
  if (!volume)
  {
    return py::none();
  }
  // The voxels alone are kept, so that the filters and sweeps behind them can go.
  using Voxels = Volume::PixelContainerPointer;
  const Grid grid = Grid::Of(*volume);
  const py::capsule owner(new Voxels(volume->GetPixelContainer()),
                          [](void * held) { delete static_cast<Voxels *>(held); });
  const Floats array({ grid.size.z(), grid.size.y(), grid.size.x() }, volume->GetBufferPointer(), owner);
  return py::module_::import("sonoweave._data").attr("wrap_volume")(array, ArrayOf(grid.IndexToWorld()));
}

void BindThings(py::module_ & module)
{
  module.def(
    "volume", [](const SharedFloats & voxels, const Doubles & place) { return Thing{ VolumeOver(voxels, place) }; },
    py::arg("voxels").noconvert(), py::arg("place"), py::keep_alive<0, 1>());
  module.def("grid", [](const Floats & voxels, const Doubles & place) { return Thing{ GridOf(voxels, place) }; });
  module.def("poses", [](const Doubles & matrices) { return Thing{ TableOf(matrices) }; });
  module.def("transform", [](const Doubles & matrix) { return Thing{ PoseOf(matrix.data()) }; });
  module.def("times", [](const std::vector<double> & timesS) { return Thing{ timesS }; });
  module.def("picture", [](const Floats & values) { return Thing{ PictureOf(values) }; });
  module.def("points", [](const Doubles & rows) { return Thing{ RowsIn<3>(rows) }; });
  module.def("spheres", [](const Doubles & rows) { return Thing{ RowsIn<4>(rows) }; });
  module.def("path",
             [](const Doubles & rows, const std::vector<std::size_t> & frames) {
               return Thing{ PathPoints{ RowsIn<3>(rows), frames } };
             });
  module.def(
    "ecg", [](const std::vector<double> & timesS, const std::vector<std::pair<std::string, std::vector<float>>> & leads)
    { return Thing{ EcgOf(timesS, leads) }; });
  module.def("contours",
             [](const std::string & name, std::string_view table) { return Thing{ ParseContourTable(name, table) }; });
  module.def("vessel", [](const Doubles & points, const WholeNumbers & triangles, const WholeNumbers & caps,
                          const Doubles & sections, std::string_view measurements)
             { return Thing{ VesselOf(points, triangles, caps, sections, measurements) }; });
  module.def("read_volume",
             [](const std::string & path)
             {
               Volume::Pointer volume;
               {
                 const py::gil_scoped_release unlock;
                 volume = ReadVolume(path);
               }
               return Wrapped(volume);
             });
  module.def(
    "write_volume",
    [](const Thing & volume, const std::string & path, bool replace)
    {
      RequireVolumeFormat(path);
      WriteWhole(path, replace,
                 [&](const Path & staged)
                 { WriteVolume(*std::any_cast<const Volume::ConstPointer &>(volume.held), staged); });
    },
    py::call_guard<py::gil_scoped_release>());
}
} // namespace sono::python
