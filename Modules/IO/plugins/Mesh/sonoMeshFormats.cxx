#include "sonoMeshFormats.h"

#include <vtkCellArray.h>
#include <vtkCleanPolyData.h>
#include <vtkErrorCode.h>
#include <vtkLogger.h>
#include <vtkOBJReader.h>
#include <vtkPLYReader.h>
#include <vtkPLYWriter.h>
#include <vtkPolyData.h>
#include <vtkPolyDataReader.h>
#include <vtkSTLReader.h>
#include <vtkSTLWriter.h>
#include <vtkStringOutputWindow.h>
#include <vtkTriangleFilter.h>
#include <vtkXMLPolyDataReader.h>
#include <vtkXMLPolyDataWriter.h>

namespace sono
{
namespace
{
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

std::string Read(const std::string & path, const std::string & extension, MeshFormats::Triangles & mesh)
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
  vtkNew<vtkCleanPolyData> joined;
  joined->SetInputData(stored);
  vtkNew<vtkTriangleFilter> triangles;
  triangles->SetInputConnection(joined->GetOutputPort());
  triangles->Update();

  vtkPolyData * surface = triangles->GetOutput();
  mesh.points.resize(surface->GetNumberOfPoints());
  for (std::size_t i = 0; i < mesh.points.size(); ++i)
  {
    surface->GetPoint(static_cast<vtkIdType>(i), mesh.points[i].data());
  }
  vtkNew<vtkIdList> ids;
  for (surface->GetPolys()->InitTraversal(); surface->GetPolys()->GetNextCell(ids) != 0;)
  {
    mesh.corners.push_back(
      { static_cast<int>(ids->GetId(0)), static_cast<int>(ids->GetId(1)), static_cast<int>(ids->GetId(2)) });
  }
  return mesh.corners.empty() ? "it holds no triangles" : "";
}

template <typename Writer>
std::string WriteWith(Writer & writer, const std::string & path, vtkPolyData * surface)
{
  writer.SetFileName(path.c_str());
  writer.SetInputData(surface);
  const bool written = writer.Write() != 0 && writer.GetErrorCode() == vtkErrorCode::NoError;
  return written ? "" : vtkErrorCode::GetStringFromErrorCode(writer.GetErrorCode());
}

std::string Write(const std::string & path, const std::string & extension, const MeshFormats::Triangles & mesh)
{
  const Complaints complaints;
  vtkNew<vtkPoints> points;
  vtkNew<vtkCellArray> cells;
  for (const auto & point : mesh.points)
  {
    points->InsertNextPoint(point.data());
  }
  for (const auto & [a, b, c] : mesh.corners)
  {
    cells->InsertNextCell({ a, b, c });
  }
  vtkNew<vtkPolyData> surface;
  surface->SetPoints(points);
  surface->SetPolys(cells);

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
  return WriteWith(*vtkNew<vtkXMLPolyDataWriter>(), path, surface);
}
} // namespace
} // namespace sono

extern "C" const sono::MeshFormats sonoMeshPlugin{ sono::Read, sono::Write };
