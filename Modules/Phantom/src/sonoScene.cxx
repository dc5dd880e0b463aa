#include "sonoScene.h"

#include "sonoError.h"
#include "sonoRandom.h"
#include "sonoShapes.h"

namespace sono
{
int Scene::LabelOf(std::string_view part) const
{
  const auto found = std::ranges::find(parts, part, &Part::name);
  if (found == parts.end())
  {
    throw Error("The scene {} has no part named {}.", name, part);
  }
  return static_cast<int>(found - parts.begin()) + 1;
}

void Scene::LabelLine(const Vector3 & start, const Vector3 & step, std::span<std::uint8_t> labels) const
{
  std::ranges::fill(labels, 0);
  for (std::size_t part = 0; part < parts.size(); ++part)
  {
    for (std::size_t i = 0; i < labels.size();)
    {
      // No surface is near for a while. Half the value allows for shapes that are not true distances.
      const double distance = parts[part].shape(start + static_cast<double>(i) * step);
      const auto same =
        static_cast<std::size_t>(std::clamp<double>(0.5 * std::abs(distance) / step.norm(), 1, labels.size() - i));
      std::fill_n(&labels[i], distance < 0 ? same : 0, part + 1);
      i += same;
    }
  }
}

float Scene::TextureAt(const Vector3 & point) const
{
  // Tissue lies in layers, and its fibres run along the vessel.
  const Eigen::Array3d patchMm(4.1, 1.7, 5.3);
  const Eigen::Array3d scaled = point.array() / (textureScale * patchMm);
  // A finer noise is added, on a lattice that does not line up with the first. The weights give a deviation near 1.
  constexpr double fineness = 2.3, fineShift = 0.37;
  constexpr float coarseWeight = 2.1F, fineWeight = 1.7F;
  return coarseWeight * LatticeNoise(Hash(seed), scaled) +
         fineWeight * LatticeNoise(Hash(seed + 1), fineness * scaled + fineShift);
}

float Scene::TextureSeenAlong(const Vector3 & columns, const Vector3 & point) const
{
  if (sidedness == 0)
  {
    return TextureAt(point);
  }
  // Each direction of view has a texture of its own, which is taken from far outside the scene. It is stretched to last
  // over a centimetre or two, as the look of a muscle does.
  constexpr double squeeze = 0.35, farMm = 500;
  const Vector3 stretched = point.cwiseProduct(Vector3(squeeze, 1, squeeze));
  const double own = std::abs(columns.x()) * TextureAt(stretched + Vector3(0, farMm, 0)) +
                     std::abs(columns.z()) * TextureAt(stretched + Vector3(0, 2 * farMm, 0));
  return static_cast<float>(std::sqrt(1 - sidedness) * TextureAt(point) + std::sqrt(sidedness) * own);
}
} // namespace sono
