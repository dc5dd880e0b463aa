#include "sonoScreenMarks.h"

namespace sono
{
namespace
{
void DrawLine(Plane & picture, const Vector2 & from, const Vector2 & to, int everyNth = 1)
{
  const int steps = std::max(1, static_cast<int>((to - from).lpNorm<Eigen::Infinity>()));
  for (int step = 0; step <= steps; step += everyNth)
  {
    const Eigen::Array2i pixel = (from + (to - from) * step / steps).array().round().cast<int>();
    if (pixel.minCoeff() >= 0 && pixel.x() < picture.columns && pixel.y() < picture.rows)
    {
      picture(pixel.x(), pixel.y()) = 255;
    }
  }
}
} // namespace

void DrawScreenMarks(Plane & picture, Random & random)
{
  // Between these shares of the picture's width and height.
  const auto somewhere = [&](double from, double to)
  { return Vector2(random.UniformVector(from, to).head<2>().cwiseProduct(Vector2(picture.columns, picture.rows))); };
  const std::array calipers{ somewhere(0.3, 0.45), somewhere(0.5, 0.7) };
  constexpr double arm = 6;    // pixels, of a caliper's cross
  constexpr int dotPixels = 4; // from one dot to the next
  for (const Vector2 & centre : calipers)
  {
    DrawLine(picture, centre - Vector2(arm, 0), centre + Vector2(arm, 0));
    DrawLine(picture, centre - Vector2(0, arm), centre + Vector2(0, arm));
  }
  DrawLine(picture, calipers[0], calipers[1], dotPixels);

  const Vector2 first = somewhere(0.1, 0.3);
  const Vector2 last = somewhere(0.7, 0.9);
  const std::array corners{ first, Vector2(last.x(), first.y()), last, Vector2(first.x(), last.y()) };
  for (std::size_t corner = 0; corner < corners.size(); ++corner)
  {
    DrawLine(picture, corners[corner], corners[(corner + 1) % corners.size()]);
  }
}
} // namespace sono
