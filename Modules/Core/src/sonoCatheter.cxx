#include "sonoCatheter.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoText.h"

namespace sono
{
namespace
{
constexpr const char * catheterCentreField = "CatheterCentrePixel";
constexpr const char * catheterRingField = "CatheterRingRadiiMm";

std::optional<Vector2> CatheterPairIn(const Sweep & sweep, const char * key)
{
  const auto text = FindField(sweep.recording->fields, key);
  if (!text)
  {
    return std::nullopt;
  }
  const auto numbers = ParseNumbers(*text).value_or(std::vector<double>());
  if (numbers.size() != 2 || !(Vector2(numbers.data()).array().abs() <= limits::frameSide).all())
  {
    throw Error("{}: the field {} is \"{}\"; it must be two numbers within the frame.", sweep.name, key,
                Excerpt(*text));
  }
  return Vector2(numbers.data());
}
} // namespace

void RecordCatheter(Recording & recording, const Catheter & catheter)
{
  std::erase_if(recording.fields, [](const auto & field)
                { return field.first == catheterCentreField || field.first == catheterRingField; });
  recording.fields.emplace_back(catheterCentreField, fmt::format("{} {}", catheter.centre.x(), catheter.centre.y()));
  if (const auto & ring = catheter.ring)
  {
    recording.fields.emplace_back(catheterRingField, fmt::format("{} {}", ring->surfaceMm, ring->edgeMm));
  }
}

std::optional<Catheter> CatheterOf(const Sweep & sweep)
{
  const auto centre = CatheterPairIn(sweep, catheterCentreField);
  if (!centre)
  {
    return std::nullopt;
  }
  const auto radiiMm = CatheterPairIn(sweep, catheterRingField);
  if (!radiiMm)
  {
    return Catheter{ *centre };
  }
  if (radiiMm->x() < 0 || radiiMm->x() > radiiMm->y())
  {
    throw Error("{}: the field {} must hold the catheter's radius and then the larger one of its ring.", sweep.name,
                catheterRingField);
  }
  return Catheter{ *centre, CatheterRing{ radiiMm->x(), radiiMm->y() } };
}

bool IsInImage(const Sweep & sweep, const Vector2 & pixel)
{
  const Rectangle & area = sweep.mask.bounds;
  return (2 * (pixel - area.Centre().head<2>()).array().abs() <= Eigen::Array2d(area.columns, area.rows)).all();
}

double FieldRadiusMm(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm)
{
  const Rectangle & area = sweep.mask.bounds;
  const Vector2 first(area.column, area.row);
  const Vector2 last = first + Vector2(area.columns - 1, area.rows - 1);
  return (centre - first).cwiseMax(last - centre).cwiseProduct(pixelSizeMm).minCoeff();
}
} // namespace sono
