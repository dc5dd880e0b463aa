#include "sonoVolumeSurface.h"
#include "sonoIsoSurface.h"
#include "sonoVolumeTools.h"

namespace sono
{
Mesh SurfaceAbove(const Volume & volume, double level, double smoothingMm)
{
  const Grid whole = Grid::Of(volume);
  const auto smooth = Blur(*Shrink(volume, std::max(smoothingMm, 1.5 * std::cbrt(static_cast<double>(whole.Voxels()) *
                                                                                 whole.spacingMm.prod() / 8e6))),
                           smoothingMm);
  const Grid inner = Grid::Of(*smooth);
  const Grid padded{ inner.size + 2, inner.spacingMm, inner.IndexToWorld() * Vector3::Constant(-1), inner.axes };
  const auto field = MakeVolume(padded);
  std::ranges::fill(VoxelsOf(*field), 1);
  ForEachVoxel(inner,
               [&](const Index3 & index, std::size_t offset)
               {
                 const float value = smooth->GetBufferPointer()[offset];
                 field->GetBufferPointer()[padded.Offset(index + 1)] =
                   std::isnan(value) ? 1 : static_cast<float>(level) - value;
               });
  return IsoSurface(*field, 0);
}
} // namespace sono
