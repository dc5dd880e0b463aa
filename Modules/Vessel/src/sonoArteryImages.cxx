#include "sonoArteryImages.h"
#include "sonoError.h"
#include "sonoFlow.h"
#include "sonoGreyScores.h"

namespace sono
{
namespace
{
// The networks were trained on frames with pixels up to this size, so finer frames are reduced to about it.
constexpr double coarsestLearntPixelMm = 0.16;

double ScaleFor(const Sweep & sweep, const Vector2 & pixelMm, double usualRadiusMm)
{
  if (usualRadiusMm < ArteryImages::fewestRadiusPixels * pixelMm.maxCoeff())
  {
    throw Error("{}: pixels of {:.3g} mm are too large to show an artery of {:g} mm. Check the pixel size.", sweep.name,
                pixelMm.maxCoeff(), 2 * usualRadiusMm);
  }
  return usualRadiusMm / ArteryImages::learntRadiusMm;
}

/** Means over about as many pixels as one of the window's covers, so that speckle does not alias. NaN outside. */
Plane InWindow(const ReducedFrames & frames, std::size_t image, const ImageWindow & window)
{
  constexpr double learntShare = 0.7; // in training, the usual size of a frame's pixel over that of a window's
  const Plane & whole = frames.planes[image];
  const auto wantedFactor = static_cast<int>(std::lround(learntShare * window.pixelMm / frames.pixelMm.mean()));
  const int factor = std::clamp(wantedFactor, 1, std::min(whole.columns, whole.rows));
  const Plane shrunk = factor > 1 ? Shrink(whole, factor) : Plane();
  const Plane & source = factor > 1 ? shrunk : whole;
  const Eigen::Array2d perMm = 1 / (factor * frames.pixelMm.array());
  // The middle of the first shrunk pixel lies (factor - 1) / 2 pixels beyond that of the frame's first.
  const Vector2 offsetMm = window.PlaceOf({ 0, 0 }) - frames.firstPixelMm - frames.pixelMm * (factor - 1) / 2;
  const Eigen::Array2f first = (offsetMm.array() * perMm).cast<float>();
  const Eigen::Array2f step = (window.pixelMm * perMm).cast<float>();
  const Eigen::Array2f end = Eigen::Array2i(source.columns, source.rows).cast<float>() - 0.5F;
  Plane cut(window.size.x(), window.size.y());
  for (int row = 0; row < cut.rows; ++row)
  {
    for (int column = 0; column < cut.columns; ++column)
    {
      const Eigen::Array2f at = first + step * Eigen::Array2i(column, row).cast<float>();
      cut(column, row) = (at > -0.5F && at < end).all() ? Sample(source, at.x(), at.y()) : NAN;
    }
  }
  return cut;
}
} // namespace

ArteryImages::ArteryImages(const Sweep & sweep, const Vector2 & pixelMm, double usualRadiusMm)
  : m_Scale(ScaleFor(sweep, pixelMm, usualRadiusMm))
  , m_Flow(FlowIn(sweep, pixelMm, m_Scale * coarsestLearntPixelMm))
  , m_Scores(m_Flow ? *WithoutFlow(sweep) : sweep, pixelMm, m_Scale * coarsestLearntPixelMm, sweep.UsableFrames(),
             ScoreGreys)
  , m_StoredToLocal(m_Scores.imageToLocal * sweep.recording->storedToImage)
{
  constexpr double unposedStepMm = 0.25; // assumed: a sweep at 7.5 mm/s and 30 frames a second
  const Vector3 middle(Extent().center().x(), Extent().center().y(), 0);
  for (std::size_t image = 0; image < Count(); ++image)
  {
    auto & poses = m_Poses.emplace_back();
    if (const auto & pose = sweep.frames[FrameOf(image)].imageToWorld)
    {
      const Pose toWorld = WithNormalColumn(*pose * m_Scores.imageToLocal.inverse());
      poses = ImagePoses{ toWorld, toWorld.inverse() };
    }
    double stepMm = unposedStepMm;
    if (image > 0 && poses && m_Poses[image - 1])
    {
      const Vector3 middleBefore = poses->toImage * (m_Poses[image - 1]->toWorld * middle);
      stepMm = std::abs(middleBefore.z());
    }
    m_PositionsMm.push_back(image == 0 ? 0 : m_PositionsMm.back() + stepMm);
  }
}

FeatureMaps ArteryImages::Cut(std::size_t image, const ImageWindow & window, int channels) const
{
  // The scores get a mean of 0 and a standard deviation of 1, exactly as in Training/windows.py.
  constexpr float leastVariance = 0.01F; // keeps a blank window finite
  Plane scores = InWindow(m_Scores, image, window);
  const Eigen::ArrayXf known = ArrayOf(scores).isFinite().cast<float>();
  auto values = ArrayOf(scores);
  values = values.isFinite().select(values, 0);
  const float count = known.sum() + 1;
  values = (values - values.sum() / count) * known;
  values /= std::sqrt(values.square().sum() / count + leastVariance);

  const Plane flow = channels > 2 && m_Flow ? InWindow(*m_Flow, image, window) : Plane(scores.columns, scores.rows);
  FeatureMaps maps(scores.columns, scores.rows, channels);
  for (int pixel = 0; pixel < values.size(); ++pixel)
  {
    const std::array all{ values[pixel], known[pixel], flow.values[pixel] > 0.5F ? known[pixel] : 0 };
    std::copy_n(all.begin(), channels, maps.At(pixel % maps.columns, pixel / maps.columns));
  }
  return maps;
}

Vector2 ArteryImages::Carried(const Vector2 & placeMm, std::size_t from, std::size_t to) const
{
  if (!m_Poses[from] || !m_Poses[to])
  {
    return placeMm;
  }
  const Vector3 inWorld = m_Poses[from]->toWorld * Vector3(placeMm.x(), placeMm.y(), 0);
  return (m_Poses[to]->toImage * inWorld).head<2>();
}

FeatureMaps Mirrored(const FeatureMaps & maps)
{
  FeatureMaps mirrored(maps.columns, maps.rows, maps.channels);
  for (int row = 0; row < maps.rows; ++row)
  {
    for (int column = 0; column < maps.columns; ++column)
    {
      std::copy_n(maps.At(column, row), maps.channels, mirrored.At(maps.columns - 1 - column, row));
    }
  }
  return mirrored;
}
} // namespace sono
