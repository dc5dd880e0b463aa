#include "sonoVesselSurfaces.h"
#include "sonoIsoSurface.h"
#include "sonoMemory.h"
#include "sonoTubeField.h"

namespace sono
{
namespace
{
/** The union of the branches. */
class VesselField
{
public:
  VesselField(const VesselModel & model, Boundary boundary)
    : m_Model(model)
  {
    const bool joined = model.branches.size() > 1 && model.Find(Artery::Common);
    for (const auto & branch : model.branches)
    {
      const bool isTrunk = branch.artery == Artery::Common;
      const auto & [first, last] = std::tie(branch.sections.front(), branch.sections.back());
      m_Tubes.emplace_back(
        boundary == Boundary::Wall ? branch.wall : branch.lumen,
        std::array{ joined && !isTrunk ? std::nullopt : std::optional(CapPlane(-first.Direction(), first.Centre())),
                    joined && isTrunk ? std::nullopt : std::optional(CapPlane(last.Direction(), last.Centre())) });
    }
  }

  double At(const Vector3 & point) const
  {
    double distance = INFINITY;
    for (const auto & tube : m_Tubes)
    {
      distance = std::min(distance, tube.At(point));
    }
    return distance;
  }

  int CapAt(const Vector3 & point, double toleranceMm) const
  {
    for (std::size_t i = 0; i < m_Tubes.size(); ++i)
    {
      if (const auto end = m_Tubes[i].CapAt(point, toleranceMm))
      {
        const int farCap = m_Model.branches[i].artery == Artery::External ? externalCap : distalCap;
        return *end == 0 ? proximalCap : farCap;
      }
    }
    return noCap;
  }

private:
  const VesselModel & m_Model;
  std::vector<TubeField> m_Tubes;
};

/** Exact near the surface only. Along a line the field changes by at most about twice the way. */
Volume::Pointer Sampled(const Grid & grid, const std::function<double(const Vector3 &, std::size_t)> & fieldAt)
{
  auto volume = MakeVolume(grid);
  const Pose toWorld = grid.IndexToWorld();
  const double stepMm = grid.spacingMm.x();
  ParallelFor(grid.size.z(),
              [&](std::size_t z)
              {
                for (int y = 0; y < grid.size.y(); ++y)
                {
                  for (int x = 0; x < grid.size.x();)
                  {
                    const std::size_t offset = grid.Offset({ x, y, static_cast<int>(z) });
                    const double distance = fieldAt(toWorld * Vector3(x, y, static_cast<double>(z)), offset);
                    const int alike =
                      std::clamp(static_cast<int>((std::abs(distance) / stepMm - 2) / 2), 1, grid.size.x() - x);
                    std::fill_n(volume->GetBufferPointer() + offset, alike, static_cast<float>(distance));
                    x += alike;
                  }
                }
              });
  return volume;
}

void Describe(VesselSurface & surface, const VesselField & own, const std::function<double(const Vector3 &)> & plaqueAt,
              double stepMm)
{
  const auto & points = surface.mesh.points;
  const auto & triangles = surface.mesh.triangles;
  surface.plaqueMm.resize(points.size());
  std::vector<int> caps(points.size());
  ParallelForRanges(points.size(), 4096,
                    [&](std::size_t first, std::size_t end)
                    {
                      for (std::size_t i = first; i < end; ++i)
                      {
                        surface.plaqueMm[i] = static_cast<float>(plaqueAt(points[i]));
                        caps[i] = own.CapAt(points[i], 0.06 * stepMm);
                      }
                    });
  for (const auto & [a, b, c] : triangles)
  {
    surface.caps.push_back(caps[a] == caps[b] && caps[b] == caps[c] ? caps[a] : noCap);
  }
}
} // namespace

VesselSurfaces BuildVesselSurfaces(const VesselModel & model, std::optional<double> stepMm)
{
  Box bounds;
  double narrowestMm = INFINITY;
  for (const auto & branch : model.branches)
  {
    for (const Ring & ring : branch.wall)
    {
      bounds.extend(Box(ring.rowwise().minCoeff(), ring.rowwise().maxCoeff()));
    }
    for (const auto & section : branch.sections)
    {
      narrowestMm = std::min(narrowestMm, DiameterOf(section.lumen));
    }
  }
  const double step = stepMm.value_or(std::clamp(narrowestMm / 5, 0.15, 0.3));
  const Grid grid = Grid::Over({ bounds.min().array() - 3 * step, bounds.max().array() + 3 * step }, step);
  RequireMemory(12 * static_cast<double>(grid.Voxels()), "The vessel's surfaces");

  const VesselField wallField(model, Boundary::Wall);
  const VesselField lumenField(model, Boundary::Lumen);
  const auto wall = Sampled(grid, [&](const Vector3 & point, std::size_t) { return wallField.At(point); });
  const auto lumen = Sampled(grid,
                             [&](const Vector3 & point, std::size_t offset)
                             {
                               const double outer = wall->GetBufferPointer()[offset];
                               return outer > 6 * step ? outer : lumenField.At(point);
                             });
  VesselSurfaces surfaces{ {}, {}, MakeVolume(grid) };
  for (std::size_t offset = 0; offset < grid.Voxels(); ++offset)
  {
    const float outer = wall->GetBufferPointer()[offset];
    float & inner = lumen->GetBufferPointer()[offset];
    inner = std::max(inner, outer);
    surfaces.labels->GetBufferPointer()[offset] = inner < 0 ? 1 : outer < 0 ? 2 : 0;
  }
  ParallelFor(2, [&](std::size_t which)
              { (which == 0 ? surfaces.wall : surfaces.lumen).mesh = IsoSurface(which == 0 ? *wall : *lumen, 0); });
  const auto plaqueAt = [&](const Vector3 & point)
  { return std::max(0.0, lumenField.At(point) - wallField.At(point)); };
  Describe(surfaces.wall, wallField, plaqueAt, step);
  Describe(surfaces.lumen, lumenField, plaqueAt, step);
  return surfaces;
}
} // namespace sono
