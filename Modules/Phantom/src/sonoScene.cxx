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
  const Eigen::Array3d scaled = point.array() / (textureScale * Eigen::Array3d(4.1, 1.7, 5.3));
  return 2.1F * LatticeNoise(Hash(seed), scaled) + 1.7F * LatticeNoise(Hash(seed + 1), 2.3 * scaled + 0.37);
}

float Scene::TextureSeenAlong(const Vector3 & columns, const Vector3 & point) const
{
  if (sidedness == 0)
  {
    return TextureAt(point);
  }
  // Texture from far away is unrelated. Stretched, it lasts over a centimetre or two, as the look of a muscle does.
  const Vector3 stretched = point.cwiseProduct(Vector3(0.35, 1, 0.35));
  const double own = std::abs(columns.x()) * TextureAt(stretched + Vector3(0, 500, 0)) +
                     std::abs(columns.z()) * TextureAt(stretched + Vector3(0, 1000, 0));
  return static_cast<float>(std::sqrt(1 - sidedness) * TextureAt(point) + std::sqrt(sidedness) * own);
}
} // namespace sono
