#include "sonoInpainting.h"

namespace sono
{
void CoverWithRim(PixelWeights & covered, const Eigen::Vector2i & pixel, const PixelMask & mask)
{
  for (int i = 0; i < 9; ++i)
  {
    if (const Eigen::Vector2i near = pixel + Eigen::Vector2i(i % 3 - 1, i / 3 - 1); mask.Contains(near.x(), near.y()))
    {
      covered(near.x(), near.y()) = fullWeight;
    }
  }
}

Inpainting::Inpainting(const PixelWeights & covered, const PixelMask & mask)
{
  PixelWeights unknown = covered;
  std::vector<int> waiting;
  for (int pixel = 0; pixel < std::ssize(covered.values); ++pixel)
  {
    if (covered.values[pixel] > 0)
    {
      waiting.push_back(pixel);
    }
  }
  for (bool progressed = true; progressed;)
  {
    const std::size_t before = m_Steps.size();
    for (const int pixel : waiting)
    {
      Step step{ pixel };
      for (int i = 0; i < 9; ++i)
      {
        const int column = pixel % covered.columns + i % 3 - 1;
        const int row = pixel / covered.columns + i / 3 - 1;
        if (mask.Contains(column, row) && unknown(column, row) == 0)
        {
          step.neighbours.push_back(row * covered.columns + column);
        }
      }
      if (!step.neighbours.empty())
      {
        m_Steps.push_back(std::move(step));
      }
    }
    for (const Step & step : std::span(m_Steps).subspan(before))
    {
      unknown.values[step.pixel] = 0;
    }
    progressed = std::erase_if(waiting, [&](int pixel) { return unknown.values[pixel] == 0; }) > 0;
  }
}

void Inpainting::Paint(Plane & plane) const
{
  for (const auto & [pixel, neighbours] : m_Steps)
  {
    float sum = 0;
    for (const int neighbour : neighbours)
    {
      sum += plane.values[neighbour];
    }
    plane.values[pixel] = sum / static_cast<float>(neighbours.size());
  }
}
} // namespace sono
