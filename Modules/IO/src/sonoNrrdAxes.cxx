#include "sonoNrrdAxes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace sono
{
namespace
{
std::string_view NrrdValue(const NrrdFields & defined, const std::string & key)
{
  return defined.contains(key) ? defined.at(key).value : std::string_view();
}

/** The texts in "" "" "time". */
std::vector<std::string> QuotedNrrdTexts(std::string_view text)
{
  std::vector<std::string> texts;
  bool inside = false;
  for (const char c : text)
  {
    if (c == '"')
    {
      inside = !inside;
      if (inside)
      {
        texts.emplace_back();
      }
    }
    else if (inside)
    {
      texts.back() += c;
    }
  }
  return texts;
}

/** The vectors in "none (0.1,0) (0,0.1)". */
std::vector<std::vector<double>> NrrdVectors(std::string_view text)
{
  std::vector<std::vector<double>> vectors;
  for (const auto part : SplitWords(text, "()"))
  {
    if (const auto vector = ParseNumbers(part, ", \t"); vector && !vector->empty())
    {
      vectors.push_back(*vector);
    }
  }
  return vectors;
}

std::optional<double> MillimetresIn(std::string_view unit)
{
  static const Vocabulary<double> units{ { "mm", 1 },         { "millimeter", 1 },     { "millimetre", 1 },
                                         { "cm", 10 },        { "centimeter", 10 },    { "centimetre", 10 },
                                         { "m", 1000 },       { "meter", 1000 },       { "metre", 1000 },
                                         { "um", 0.001 },     { "\u00B5m", 0.001 },    { "\u03BCm", 0.001 },
                                         { "micron", 0.001 }, { "micrometer", 0.001 }, { "micrometre", 0.001 },
                                         { "nm", 1e-6 },      { "in", 25.4 },          { "inch", 25.4 },
                                         { "pixel", 1 },      { "voxel", 1 } };
  const bool plural = unit.size() > 3 && unit.ends_with('s'); // of a whole word; "ms" is no length
  return units.Find(unit.substr(0, unit.size() - (plural ? 1 : 0)));
}

/** What takes each coordinate of the file's space to LPS millimetres. */
Vector3 NrrdSpaceToLps(const HeaderLines & lines, const NrrdFields & defined)
{
  Vector3 factors = Vector3::Ones();
  const auto space = ToLower(NrrdValue(defined, "space"));
  const auto words = SplitWords(space, "- _");
  const bool abbreviated = words.size() == 1 && (space.size() == 3 || space.size() == 4); // as RAS or RAST
  constexpr std::array<std::string_view, 3> opposites{ "right", "anterior", "inferior" };
  const auto units = QuotedNrrdTexts(NrrdValue(defined, "spaceunits"));
  for (std::size_t axis = 0; axis < 3; ++axis)
  {
    const bool hasOppositeLetter = abbreviated && space[axis] == opposites[axis][0];
    const bool hasOppositeWord = words.size() >= 3 && words[axis] == opposites[axis];
    if (hasOppositeLetter || hasOppositeWord)
    {
      factors[axis] = -1;
    }
    if (axis < units.size() && !units[axis].empty() && units[axis] != "???") // how Teem writes an unknown unit
    {
      const auto unitMm = MillimetresIn(units[axis]);
      if (!unitMm)
      {
        lines.Fail(defined.at("spaceunits"), "lengths such as mm, cm, m or um");
      }
      factors[axis] *= *unitMm;
    }
  }
  return factors;
}

void ApplyNrrdSpacings(const NrrdFields & defined, RasterHeader & header)
{
  const auto spacings = ParseNumbers(NrrdValue(defined, "spacings")).value_or(std::vector<double>{});
  const auto units = QuotedNrrdTexts(NrrdValue(defined, "units"));
  for (std::size_t axis = 0; axis < spacings.size(); ++axis)
  {
    if (!std::isnan(spacings[axis]))
    {
      header.spacing.push_back(spacings[axis] * (axis < units.size() ? MillimetresIn(units[axis]).value_or(1) : 1));
    }
  }
  if (header.spacing.size() >= 3 && !defined.contains("axismins"))
  {
    header.indexToWorld = Pose(Eigen::Scaling(Vector3(header.spacing.data())));
  }
}
} // namespace

void ApplyNrrdKinds(const HeaderLines & lines, const NrrdFields & defined, RasterHeader & header)
{
  const std::size_t axes = header.sizes.size();
  const auto kinds = SplitWords(NrrdValue(defined, "kinds"));
  if (defined.contains("kinds") && (kinds.size() != axes || kinds.empty()))
  {
    lines.Fail(defined.at("kinds"), "one word for each axis");
  }
  if (std::ranges::count_if(kinds, NamesFrames) > 1)
  {
    lines.Fail(defined.at("kinds"), "a list with one axis for the frames, not several");
  }
  std::optional<std::size_t> frames;
  if (const auto found = std::ranges::find_if(kinds, NamesFrames); found != kinds.end())
  {
    frames = found - kinds.begin();
  }
  // Some of 3D Slicer's sequences have another kind for their list.
  for (const auto & field : header.fields)
  {
    if (!frames && axes > 3 && (field.key == "axis 0 index values" || field.key == "axis 3 index values"))
    {
      frames = field.key.starts_with("axis 0") ? 0 : 3;
    }
  }

  std::optional<std::size_t> channels;
  std::vector<std::size_t> order;
  for (std::size_t axis = 0; axis < axes; ++axis)
  {
    const auto kind = kinds.empty() ? "" : ToLower(kinds[axis]);
    if (axis != frames && !channels && (kind.ends_with("color") || (axis == 0 && kind.ends_with("vector"))))
    {
      channels = axis;
      order.insert(order.begin(), axis);
    }
    else if (axis != frames)
    {
      order.push_back(axis);
    }
  }
  header.lastAxisIsFrames = frames || kinds.empty();
  if (frames)
  {
    order.push_back(*frames);
    const auto textOf = [&](const std::string & key)
    {
      const auto texts = QuotedNrrdTexts(NrrdValue(defined, key));
      return *frames < texts.size() ? texts[*frames] : "";
    };
    header.frameAxisLabel = textOf("labels");
    header.frameAxisUnit = textOf("units");
  }
  header.OrderAxes(order, channels.has_value());
}

void ApplyNrrdSpace(const HeaderLines & lines, const NrrdFields & defined, RasterHeader & header)
{
  if (!defined.contains("spacedirections"))
  {
    ApplyNrrdSpacings(defined, header);
    return;
  }
  const Vector3 toLps = NrrdSpaceToLps(lines, defined);
  const auto inLps = [&](std::vector<double> vector) -> Vector3
  {
    vector.resize(3);
    return Vector3(vector.data()).cwiseProduct(toLps);
  };
  const auto steps = NrrdVectors(NrrdValue(defined, "spacedirections"));
  for (const auto & step : steps)
  {
    header.spacing.push_back(inLps(step).hypotNorm());
  }
  const auto origin = NrrdVectors(NrrdValue(defined, "spaceorigin"));
  if (steps.size() >= 3 && steps[0].size() >= 3)
  {
    if (defined.contains("spaceorigin") && (origin.size() != 1 || origin[0].size() < 3))
    {
      lines.Fail(defined.at("spaceorigin"), "a point such as (0,0,0)");
    }
    Pose pose = Pose::Identity();
    pose.affine() << inLps(steps[0]), inLps(steps[1]), inLps(steps[2]),
      inLps(origin.empty() ? std::vector<double>{} : origin[0]);
    header.indexToWorld = pose;
    header.leftHandedSpace = ToLower(NrrdValue(defined, "space")).starts_with("3d-left-handed");
  }
}
} // namespace sono
