#include "sonoDetailBands.h"

#include "sonoDetailKernels.h"

#include <memory>

namespace sono
{
namespace
{
/** Calls visit(band, values) with the plane less its first band, then less the first two, and so on. */
template <typename Visit>
void PeelBands(const Plane & plane, int bands, Visit visit)
{
  const std::size_t size = plane.values.size();
  const auto scratch = std::make_unique_for_overwrite<float[]>(2 * size);
  const float * finer = plane.values.data();
  for (int band = 0; band < bands; ++band)
  {
    float * smoother = &scratch[band % 2 * size];
    SmoothOnce(finer, plane.columns, plane.rows, 1 << band, smoother);
    visit(band, smoother);
    finer = smoother;
  }
}

/** Bilinear reading at one place, in any plane of one size. */
class Bilinear
{
public:
  Bilinear(const Plane & plane, const Eigen::Vector2f & place)
  {
    const int left = std::clamp(static_cast<int>(place.x()), 0, plane.columns - 2);
    const int top = std::clamp(static_cast<int>(place.y()), 0, plane.rows - 2);
    const float across = place.x() - static_cast<float>(left);
    const float down = place.y() - static_cast<float>(top);
    m_Upper = top * plane.columns + left;
    m_Lower = m_Upper + plane.columns;
    m_Weights = { (1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down };
  }

  float Read(const float * values) const
  {
    return (m_Weights[0] * values[m_Upper] + m_Weights[1] * values[m_Upper + 1]) +
           (m_Weights[2] * values[m_Lower] + m_Weights[3] * values[m_Lower + 1]);
  }

private:
  int m_Upper;
  int m_Lower;
  std::array<float, 4> m_Weights;
};
} // namespace

BandSamples SampleBands(const Plane & plane, std::span<const Eigen::Vector2f> places)
{
  std::vector<Bilinear> readers;
  readers.reserve(places.size());
  std::ranges::transform(places, std::back_inserter(readers),
                         [&](const auto & place) { return Bilinear(plane, place); });
  const auto read = [&](const float * values)
  {
    Eigen::ArrayXf samples(std::ssize(readers));
    std::ranges::transform(readers, samples.data(), [=](const Bilinear & reader) { return reader.Read(values); });
    return samples;
  };

  BandSamples bands(std::ssize(places), detailBands);
  Eigen::ArrayXf finer = read(plane.values.data());
  PeelBands(plane, detailBands,
            [&](int band, const float * values)
            {
              bands.col(band) = finer;
              finer = read(values);
              bands.col(band) -= finer;
            });
  return bands;
}

void ScaleBands(Plane & plane, const PerBand & gains)
{
  // The error of a prediction grows with the square of that of a gain, so this costs under a thousandth of a band's.
  constexpr double negligibleGain = 0.03;
  int bands = detailBands;
  while (bands > 0 && std::abs(gains[bands - 1] - 1) < negligibleGain)
  {
    --bands;
  }
  if (bands == 0)
  {
    return;
  }
  const int count = static_cast<int>(plane.values.size());
  std::vector<float> sums(count);
  PeelBands(plane, bands,
            [&](int band, const float * values)
            {
              const double nextGain = band + 1 < bands ? gains[band + 1] : 1;
              AddScaled(values, count, static_cast<float>(nextGain - gains[band]), sums.data());
            });
  CombineWithinRange(sums.data(), count, static_cast<float>(gains[0]), plane.values.data());
}
} // namespace sono
