#include "sonoBeamGrid.h"
#include "sonoError.h"

namespace sono
{
namespace
{
/** The widest half angle at which the fan's corners touch the frame's top and stay within its sides. */
double HalfAngle(const Probe & probe)
{
  const double halfWidth = (probe.columns - 1) * probe.pixelMm / 2;
  const double height = (probe.rows - 1) * probe.pixelMm;
  double angle = 0;
  for (int round = 0; round < 20; ++round)
  {
    angle = std::asin(std::min(std::sin(Radians(40)), halfWidth / (height + probe.faceRadiusMm * std::cos(angle))));
  }
  return angle;
}
} // namespace

Probe Probe::Convex()
{
  return { .pixelMm = 0.15,
           .faceRadiusMm = 30,
           .frequencyMHz = 5,
           .axialMm = 0.11,
           .lateralMm = 0.25,
           .elevationMm = 0.55,
           .focusMm = 20,
           .depthOfFocusMm = 25 };
}

void Probe::Check() const
{
  constexpr int mostPixels = 4096;
  if (std::min(columns, rows) < 16 || std::max(columns, rows) > mostPixels)
  {
    throw Error("A simulated frame cannot have {} x {} pixels: each side has 16 to {}.", columns, rows, mostPixels);
  }
  if (!(pixelMm >= 0.01 && pixelMm <= 2) || std::max(columns, rows) * pixelMm > 400)
  {
    throw Error(
      "A simulated frame cannot have {} x {} pixels of {:g} mm: pixels are 0.01 to 2 mm, and frames at most 400 mm.",
      columns, rows, pixelMm);
  }
  for (const double size : { frequencyMHz, axialMm, lateralMm, elevationMm, depthOfFocusMm, rangeDb })
  {
    RequirePositive(size, "The probe's frequency, range or a size of its beam");
  }
  if (const auto fan = ImagedFan(); faceRadiusMm < 0 || (fan && fan->outerRadius - fan->innerRadius < 8))
  {
    throw Error("A frame of {} rows of {:g} mm has no room for the fan of a probe with a radius of {:g} mm.", rows,
                pixelMm, faceRadiusMm);
  }
}

Pose Probe::ImageToProbe() const
{
  const double top = faceRadiusMm > 0 ? faceRadiusMm * (std::cos(HalfAngle(*this)) - 1) : 0;
  return Eigen::Translation3d(-(columns - 1) * pixelMm / 2, top, 0) * Eigen::Scaling(pixelMm);
}

std::optional<Fan> Probe::ImagedFan() const
{
  if (faceRadiusMm == 0)
  {
    return std::nullopt;
  }
  const Vector2 apex = (ImageToProbe().inverse() * Vector3(0, -faceRadiusMm, 0)).head<2>();
  const double half = Degrees(HalfAngle(*this));
  return Fan{ apex, -half, half, faceRadiusMm / pixelMm, rows - 1 - apex.y() };
}

BeamGrid::BeamGrid(const Probe & probe)
  : lines(probe.columns)
  , samples(probe.rows)
  , sampleMm(probe.pixelMm)
  , m_Radius(static_cast<float>(probe.faceRadiusMm))
  , m_PerLine(static_cast<float>(1 / probe.pixelMm))
  , m_PerSample(m_PerLine)
  , m_MiddleLine(static_cast<float>(lines - 1) / 2)
{
  if (const auto fan = probe.ImagedFan())
  {
    samples = static_cast<int>(std::ceil(fan->outerRadius - fan->innerRadius)) + 1;
    m_PerLine = static_cast<float>(m_MiddleLine / Radians(fan->toDeg));
  }
}

Vector2 BeamGrid::DirectionOf(double line) const
{
  const double angle = (line - m_MiddleLine) / m_PerLine;
  return m_Radius == 0 ? Vector2(0, 1) : Vector2(std::sin(angle), std::cos(angle));
}

Vector2 BeamGrid::PointAt(double line, double sample) const
{
  if (m_Radius == 0)
  {
    return { (line - m_MiddleLine) * sampleMm, sample * sampleMm };
  }
  return (m_Radius + sample * sampleMm) * DirectionOf(line) - Vector2(0, m_Radius);
}

Eigen::AlignedBox2d BeamGrid::Extent() const
{
  Eigen::AlignedBox2d box;
  for (const double line : { 0.0, double{ m_MiddleLine }, lines - 1.0 })
  {
    box.extend(PointAt(line, 0)).extend(PointAt(line, samples - 1));
  }
  return box;
}
} // namespace sono
