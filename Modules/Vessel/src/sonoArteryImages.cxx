#include "sonoArteryImages.h"
#include "sonoStatistics.h"
#include "sonoSweep.h"

namespace sono
{
ArteryImages::ArteryImages(const Sweep & sweep, const Vector2 & pixelMm)
  : m_Frames(sweep, pixelMm, 0.12)
  , m_PerMm(m_Frames.pixelMm.cwiseInverse())
  , m_StoredToLocal(m_Frames.imageToLocal * sweep.recording->storedToImage)
{
  auto & planes = m_Frames.planes;
  ParallelFor(Count(), [&](std::size_t image)
              { planes[image] = BlurKnown(planes[image], 0.13 * m_PerMm.x(), 0.13 * m_PerMm.y()); });
  std::vector<double> greys;
  for (std::size_t image = 0; image < Count(); image += 1 + Count() / 12)
  {
    for (std::size_t pixel = 0; pixel < planes[image].values.size(); pixel += 3)
    {
      if (const float grey = planes[image].values[pixel]; std::isfinite(grey))
      {
        greys.push_back(grey);
      }
    }
  }
  const auto black = static_cast<float>(Quantile(greys, 0.005));
  const auto range = static_cast<float>(Quantile(greys, 0.99) - black + 1e-6);
  for (std::size_t image = 0; image < Count(); ++image)
  {
    auto values = ArrayOf(planes[image]);
    values = values.isFinite().select(((values - black) / range).max(0).min(1.5F), 0);
    const auto & pose = sweep.frames[FrameOf(image)].imageToWorld;
    m_LocalToWorld.push_back(pose ? std::optional(WithNormalColumn(*pose * m_Frames.imageToLocal.inverse()))
                                  : std::nullopt);
    const Vector3 middle(Extent().center().x(), Extent().center().y(), 0);
    const bool posed = image > 0 && pose && m_LocalToWorld[image - 1];
    m_PositionsMm.push_back(
      image == 0
        ? 0
        : m_PositionsMm.back() +
            (posed ? std::abs((m_LocalToWorld[image]->inverse() * (*m_LocalToWorld[image - 1] * middle)).z()) : 0.25));
  }
}

Plane ArteryImages::Coarse(std::size_t image, double stepMm) const
{
  const Plane smooth = Blur(m_Frames.planes[image], 0.22 * m_PerMm.x(), 0.22 * m_PerMm.y());
  const Eigen::Array2i size = (m_Frames.sizeMm / stepMm).array().cast<int>();
  const Eigen::Array2f step = (stepMm * m_PerMm).cast<float>();
  Plane coarse(size.x(), size.y());
  for (int row = 0; row < coarse.rows; ++row)
  {
    for (int column = 0; column < coarse.columns; ++column)
    {
      coarse(column, row) = std::sqrt(Sample(smooth, step.x() * column, step.y() * row));
    }
  }
  return coarse;
}

Vector2 ArteryImages::Carried(const Vector2 & placeMm, std::size_t from, std::size_t to) const
{
  return m_LocalToWorld[from] && m_LocalToWorld[to]
           ? Vector2((m_LocalToWorld[to]->inverse() * (*m_LocalToWorld[from] * Vector3(placeMm.x(), placeMm.y(), 0)))
                       .head<2>())
           : placeMm;
}
} // namespace sono
