#include "sonoMeshFormats.h"

#include "sonoChildProcess.h"
#include "sonoMeshPacking.h"

#include <SMP/Common/vtkSMPToolsAPI.h> // vtkSMPTools.h of VTK 9.1 does not compile as C++20
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkCleanPolyData.h>
#include <vtkDecimatePro.h>
#include <vtkErrorCode.h>
#include <vtkFloatArray.h>
#include <vtkIntArray.h>
#include <vtkLogger.h>
#include <vtkOBJReader.h>
#include <vtkPLYReader.h>
#include <vtkPLYWriter.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkPolyDataReader.h>
#include <vtkSTLReader.h>
#include <vtkSTLWriter.h>
#include <vtkStringArray.h>
#include <vtkStringOutputWindow.h>
#include <vtkTriangleFilter.h>
#include <vtkXMLPolyDataReader.h>
#include <vtkXMLPolyDataWriter.h>

#include <fstream>

namespace sono
{
namespace
{
constexpr const char * cutOffOrDamaged = "it is cut off or damaged";

/** Collects VTK's complaints, which it would otherwise print, for as long as it lives. */
class Complaints
{
public:
  Complaints()
  {
    vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
    vtkOutputWindow::SetInstance(m_Window);
  }
  Complaints(const Complaints &) = delete;
  Complaints & operator=(const Complaints &) = delete;
  ~Complaints() { vtkOutputWindow::SetInstance(m_Before); }

  /** The first one, without the source file and the address that it starts with. */
  std::string First() const
  {
    const std::string text = m_Window->GetOutput();
    const auto start = text.find("): ");
    return start == text.npos ? "" : text.substr(start + 3, text.find('\n', start) - start - 3);
  }

  /** The readers of VTK and PLY files only warn of this, and make up the missing numbers. */
  bool SayThatDataAreMissing() const
  {
    return ToLower(m_Window->GetOutput()).find("error reading") != std::string::npos;
  }

private:
  vtkSmartPointer<vtkOutputWindow> m_Before = vtkOutputWindow::GetInstance();
  vtkNew<vtkStringOutputWindow> m_Window;
};

template <typename Reader>
vtkSmartPointer<vtkPolyData> ReadWith(const std::string & path)
{
  vtkNew<Reader> reader;
  reader->SetFileName(path.c_str());
  reader->Update();
  return reader->GetOutput();
}

bool CornersExist(vtkPolyData & surface)
{
  for (vtkCellArray * cells : { surface.GetPolys(), surface.GetStrips(), surface.GetLines(), surface.GetVerts() })
  {
    const double * range = cells->GetConnectivityArray()->GetRange();
    if (!cells->IsValid() || (cells->GetNumberOfConnectivityIds() > 0 &&
                              (range[0] < 0 || range[1] >= static_cast<double>(surface.GetNumberOfPoints()))))
    {
      return false;
    }
  }
  return true;
}

void CopyOut(vtkPolyData & surface, MeshFormats::Triangles & mesh)
{
  mesh = { std::vector<std::array<double, 3>>(surface.GetNumberOfPoints()), {} };
  for (std::size_t i = 0; i < mesh.points.size(); ++i)
  {
    surface.GetPoint(static_cast<vtkIdType>(i), mesh.points[i].data());
  }
  vtkNew<vtkIdList> ids;
  for (surface.GetPolys()->InitTraversal(); surface.GetPolys()->GetNextCell(ids) != 0;)
  {
    if (ids->GetNumberOfIds() == 3)
    {
      mesh.corners.push_back(
        { static_cast<int>(ids->GetId(0)), static_cast<int>(ids->GetId(1)), static_cast<int>(ids->GetId(2)) });
    }
  }
  for (surface.GetLines()->InitTraversal(); surface.GetLines()->GetNextCell(ids) != 0;)
  {
    mesh.lines.emplace_back(ids->begin(), ids->end());
  }
}

vtkSmartPointer<vtkPolyData> CopyIn(const MeshFormats::Triangles & mesh)
{
  vtkNew<vtkPoints> points;
  vtkNew<vtkCellArray> triangles;
  vtkNew<vtkCellArray> lines;
  for (const auto & point : mesh.points)
  {
    points->InsertNextPoint(point.data());
  }
  for (const auto & [a, b, c] : mesh.corners)
  {
    triangles->InsertNextCell({ a, b, c });
  }
  for (const auto & line : mesh.lines)
  {
    lines->InsertNextCell(std::ssize(line), std::vector<vtkIdType>(line.begin(), line.end()).data());
  }
  auto surface = vtkSmartPointer<vtkPolyData>::New();
  surface->SetPoints(points);
  surface->SetPolys(triangles);
  surface->SetLines(lines);
  return surface;
}

template <typename Array, typename Values>
void AddArrays(const Values & named, vtkFieldData & data)
{
  for (const auto & [name, values] : named)
  {
    vtkNew<Array> array;
    array->SetName(name.c_str());
    for (const auto & value : values)
    {
      array->InsertNextValue(value);
    }
    data.AddArray(array);
  }
}

/** Those that have one number for each of `count` points or cells. */
template <typename Value>
void CopyArrays(vtkFieldData & data, vtkIdType count, std::map<std::string, std::vector<Value>> & named)
{
  for (int index = 0; index < data.GetNumberOfArrays(); ++index)
  {
    vtkDataArray * array = data.GetArray(index);
    const bool fits =
      array && array->GetName() && array->GetNumberOfComponents() == 1 && array->GetNumberOfTuples() == count;
    for (vtkIdType i = 0; fits && i < count; ++i)
    {
      named[array->GetName()].push_back(static_cast<Value>(array->GetTuple1(i)));
    }
  }
}

/** 3D Slicer and Mimics write SPACE=RAS into a header or a comment, or give the data a field SPACE. */
bool IsTaggedAsRas(const std::string & path, const std::string & extension, vtkPolyData & stored)
{
  auto * field = vtkStringArray::SafeDownCast(stored.GetFieldData()->GetAbstractArray("SPACE"));
  if (field && field->GetNumberOfValues() > 0)
  {
    return EqualIgnoringCase(Trim(field->GetValue(0)), "RAS");
  }
  constexpr std::size_t stlHeaderBytes = 80;
  constexpr std::size_t commentBytes = 4096;
  std::string start(commentBytes, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  const std::size_t stlEnd = std::max(stlHeaderBytes, start.starts_with("solid") ? start.find('\n') : 0);
  return NamesRasSpace(start.substr(0, extension == ".stl" ? stlEnd : start.find("end_header")));
}

/** A half turn about z, so the triangles keep their sense. */
void TurnRasToLps(vtkPoints & points)
{
  for (vtkIdType i = 0; i < points.GetNumberOfPoints(); ++i)
  {
    const double * point = points.GetPoint(i);
    points.SetPoint(i, -point[0], -point[1], point[2]);
  }
  points.Modified();
}

template <bool asSurface>
std::string ReadInThisProcess(const std::string & path, const std::string & extension, MeshFormats::Triangles & mesh)
{
  const Complaints complaints;
  const auto read = extension == ".stl"   ? ReadWith<vtkSTLReader>
                    : extension == ".ply" ? ReadWith<vtkPLYReader>
                    : extension == ".obj" ? ReadWith<vtkOBJReader>
                    : extension == ".vtk" ? ReadWith<vtkPolyDataReader>
                                          : ReadWith<vtkXMLPolyDataReader>;
  const auto stored = read(path);
  if (!stored || stored->GetNumberOfPoints() == 0 || !CornersExist(*stored))
  {
    return complaints.First().empty() ? "it holds no sound surface" : complaints.First();
  }
  if (complaints.SayThatDataAreMissing())
  {
    return cutOffOrDamaged;
  }
  if (IsTaggedAsRas(path, extension, *stored))
  {
    TurnRasToLps(*stored->GetPoints());
  }
  if (!asSurface)
  {
    CopyOut(*stored, mesh);
    CopyArrays(*stored->GetPointData(), stored->GetNumberOfPoints(), mesh.values.ofPoints);
    CopyArrays(*stored->GetCellData(), stored->GetNumberOfCells(), mesh.values.ofCells);
    return {};
  }
  vtkNew<vtkCleanPolyData> joined;
  joined->SetInputData(stored);
  vtkNew<vtkTriangleFilter> triangles;
  triangles->SetInputConnection(joined->GetOutputPort());
  triangles->Update();

  CopyOut(*triangles->GetOutput(), mesh);
  return mesh.corners.empty() ? "it holds no triangles" : "";
}

/** VTK's readers of PLY, OBJ and VTK files crash on many damaged ones, and take all the memory that a header claims. */
template <bool asSurface>
std::string Read(const std::string & path, const std::string & extension, MeshFormats::Triangles & mesh)
{
  // Far more than a sound file needs, even one that is compressed.
  constexpr std::size_t leastBytes = std::size_t{ 1 } << 29;
  constexpr std::size_t bytesPerStoredByte = 200;
  constexpr std::size_t leastSeconds = 30;
  constexpr std::size_t storedBytesPerSecond = 100'000;
  const std::size_t storedBytes = std::filesystem::file_size(path);
  const auto answer = RunInChildProcess(
    [&]
    {
      vtk::detail::smp::vtkSMPToolsAPI::GetInstance().SetBackend("Sequential"); // the other threads are not there
      MeshOrFault read;
      read.fault = ReadInThisProcess<asSurface>(path, extension, read.mesh);
      return Pack(std::move(read));
    },
    { leastBytes + bytesPerStoredByte * storedBytes,
      static_cast<unsigned>(leastSeconds + storedBytes / storedBytesPerSecond) });
  MeshOrFault read = answer ? Unpack(*answer) : MeshOrFault{ cutOffOrDamaged };
  mesh = std::move(read.mesh);
  return read.fault;
}

template <typename Writer>
std::string WriteWith(Writer & writer, const std::string & path, vtkPolyData * surface)
{
  writer.SetFileName(path.c_str());
  writer.SetInputData(surface);
  const bool written = writer.Write() != 0 && writer.GetErrorCode() == vtkErrorCode::NoError;
  return written ? "" : vtkErrorCode::GetStringFromErrorCode(writer.GetErrorCode());
}

void DecimateMesh(MeshFormats::Triangles & mesh, double shareRemoved)
{
  const Complaints complaints;
  vtkNew<vtkDecimatePro> decimation;
  decimation->SetInputData(CopyIn(mesh));
  decimation->SetTargetReduction(shareRemoved);
  decimation->PreserveTopologyOn();
  decimation->SetFeatureAngle(60);
  decimation->Update();
  CopyOut(*decimation->GetOutput(), mesh);
}

std::string Write(const std::string & path, const std::string & extension, const MeshFormats::Triangles & mesh,
                  const MeshValues & values)
{
  const Complaints complaints;
  const auto surface = CopyIn(mesh);

  // 3D Slicer looks for this tag, and then shows the surface where it shows a volume with the same coordinates.
  constexpr const char * space = "SPACE=LPS";
  if (extension == ".stl")
  {
    vtkNew<vtkSTLWriter> writer;
    writer->SetFileTypeToBinary();
    writer->SetHeader(space);
    return WriteWith(*writer, path, surface);
  }
  if (extension == ".ply")
  {
    vtkNew<vtkPLYWriter> writer;
    writer->AddComment(space);
    return WriteWith(*writer, path, surface);
  }
  AddArrays<vtkFloatArray>(values.ofPoints, *surface->GetPointData());
  AddArrays<vtkIntArray>(values.ofCells, *surface->GetCellData());
  AddArrays<vtkStringArray>(std::map<std::string, std::vector<std::string>>{ { "SPACE", { "LPS" } } },
                            *surface->GetFieldData());
  vtkNew<vtkXMLPolyDataWriter> writer;
  writer->SetIdTypeToInt32();
  writer->SetCompressorTypeToNone();
  return WriteWith(*writer, path, surface);
}
} // namespace
} // namespace sono

extern "C" const sono::MeshFormats sonoMeshPlugin{ sono::Read<true>, sono::Write, sono::Read<false>,
                                                   sono::DecimateMesh };
