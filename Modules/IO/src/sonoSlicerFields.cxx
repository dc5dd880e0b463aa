#include "sonoSlicerFields.h"

#include "sonoError.h"
#include "sonoPlusFields.h"

#include <algorithm>
#include <cmath>

// Slicer's developer guide describes these fields, under "Sequences".
namespace sono
{
namespace
{
/** Removes "axis N index WHAT" from the fields. */
std::optional<HeaderField> TakeIndexField(std::vector<HeaderField> & fields, std::string_view what)
{
  const auto found = std::ranges::find_if(fields, [ending = fmt::format(" index {}", what)](const HeaderField & field)
                                          { return field.key.starts_with("axis ") && field.key.ends_with(ending); });
  if (found == fields.end())
  {
    return std::nullopt;
  }
  auto field = std::move(*found);
  fields.erase(found);
  return field;
}

/** Slicer names a transform as its sequence node: "Seq_Frame0000_Scan-ProbeToTracker-SeqTransform". */
void ShortenSequenceKey(std::string & key)
{
  const auto start = key.find('_', framePrefix.size());
  const auto end = key.rfind("Transform");
  if (key.starts_with(framePrefix) && start < end && end != key.npos)
  {
    const auto nodeName = key.substr(start + 1, end - start - 1);
    const bool isNode = nodeName.find("-Seq") != key.npos || nodeName.starts_with("Sequence");
    if (const auto name = isNode ? TransformInNodeName(nodeName) : std::nullopt)
    {
      key.replace(start + 1, nodeName.size(), name->Text());
    }
  }
}

/** A file without pixels is of no use if its transform is not named. */
std::vector<std::string> WarnOfUnnamedSequence(const std::string & name, const RasterHeader & header)
{
  constexpr std::string_view first = "Seq_Frame0000_";
  for (const auto & field : header.fields)
  {
    if (std::ranges::count(header.sizes, 0) > 0 && field.key.starts_with(first) && field.key.ends_with("Transform") &&
        !TransformName::Parse(field.key.substr(first.size())))
    {
      return { fmt::format("{}: {} is not used, since its name does not say from where to where it leads. Name the "
                           "sequence as in ProbeToTracker.",
                           name, Excerpt(field.key.substr(first.size()))) };
    }
  }
  return {};
}
} // namespace

std::optional<TransformName> TransformInNodeName(std::string_view nodeName)
{
  std::optional<TransformName> found;
  for (const auto word : SplitWords(nodeName, "-_ .[]()"))
  {
    const auto name = TransformName::Parse(word);
    found = name ? name : found;
  }
  return found;
}

std::optional<double> SecondsInSlicerUnit(std::string_view label, std::string_view unit)
{
  static const Vocabulary<double> unitsS{ { "", 1 },      { "s", 1 },       { "sec", 1 },   { "seconds", 1 },
                                          { "ms", 1e-3 }, { "msec", 1e-3 }, { "us", 1e-6 }, { "min", 60 } };
  // A sequence keeps its default unit of seconds when it is given another index.
  return label.empty() || ToLower(label).find("time") != label.npos ? unitsS.Find(unit) : std::nullopt;
}

std::optional<std::vector<double>> SlicerTimesS(std::string_view label, std::string_view unit, std::string_view values)
{
  auto times = ParseNumbers(values);
  if (!times || !std::ranges::all_of(*times, [](double time) { return std::isfinite(time); }))
  {
    return std::nullopt;
  }
  const bool counts = std::ranges::all_of(*times, [](double time) { return time == std::floor(time); }) &&
                      std::ranges::adjacent_find(*times, [](double a, double b) { return b != a + 1; }) == times->end();
  const auto unitS = SecondsInSlicerUnit(label, unit);
  if (!unitS || (counts && label.empty() && unit.empty()))
  {
    return std::nullopt;
  }
  std::ranges::for_each(*times, [&](double & time) { time *= *unitS; });
  return times;
}

std::vector<std::string> TranslateSlicerFields(const std::string & name, RasterHeader & header, std::size_t frames)
{
  std::ranges::for_each(header.fields, ShortenSequenceKey, &HeaderField::key);
  const auto type = TakeIndexField(header.fields, "type");
  const auto values = TakeIndexField(header.fields, "values");
  if (!values)
  {
    return WarnOfUnnamedSequence(name, header);
  }
  if (SplitWords(values->value).size() != frames)
  {
    RejectField(name, *values, fmt::format("one value for each of the {} frames", frames));
  }
  const auto times = type && type->value == "text"
                       ? std::nullopt
                       : SlicerTimesS(header.frameAxisLabel, header.frameAxisUnit, values->value);
  if (!times)
  {
    const auto index =
      Trim(header.frameAxisLabel).empty() ? "index" : fmt::format("index \"{}\"", header.frameAxisLabel);
    return { fmt::format("{}: the frames have no times, since the sequence's {} holds none: {}.", name, index,
                         Excerpt(values->value)) };
  }
  for (std::size_t frame = 0; frame < frames; ++frame)
  {
    header.fields.push_back(
      { fmt::format("{}{}_Timestamp", framePrefix, frame), fmt::to_string((*times)[frame]), values->line });
  }
  return {};
}

void RefuseLayeredSegmentation(const std::string & name, const RasterHeader & header)
{
  if (header.sizes.size() == 4 && header.sizes[3] > 1 &&
      std::ranges::any_of(header.fields, [](const HeaderField & field) { return field.key.starts_with("Segment0_"); }))
  {
    throw Error("{} is a segmentation in {} layers, as 3D Slicer saves segments that may overlap. Export the wanted "
                "segments to one labelmap, and save that.",
                name, header.sizes[3]);
  }
}
} // namespace sono
