#include "sonoPlusConfiguration.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoXmlElement.h"

#include <sstream>

namespace sono
{
namespace
{
using Warnings = std::vector<std::string>;

void WarnOfUnread(const XmlElement & element, Warnings & warnings)
{
  static const Vocabulary<std::string_view> reasons{
    { "Optimization", "there is one way to compute, and it is exact" },
    { "NumberOfThreads", "threads never change the result; `threads` sets them" },
    { "OutputOrigin", "the grid is fitted to the sweep, as by PLUS's VolumeReconstructor; `like` sets another" },
    { "OutputExtent", "the grid is fitted to the sweep, as by PLUS's VolumeReconstructor; `like` sets another" }
  };
  for (const auto & name : element.Unread())
  {
    warnings.push_back(
      fmt::format("{}: {} is ignored: {}.", element.Place(), Excerpt(name),
                  reasons.Find(name).value_or("it is unknown, or has no effect with the other settings")));
  }
}

FixedTransforms ReadTransforms(const XmlElement & root)
{
  FixedTransforms transforms;
  for (const auto & definitions : root.Children("CoordinateDefinitions"))
  {
    for (auto & element : definitions.Children("Transform"))
    {
      const auto name = TransformName::Between(element.Require("From", element.Text("From")),
                                               element.Require("To", element.Text("To")));
      const auto matrix = ParseMatrix(element.Require("Matrix", element.Text("Matrix")));
      if (!matrix)
      {
        element.Fail("Matrix", "16 numbers between spaces, with decimal points");
      }
      if (transforms.contains(name) || transforms.contains({ name.to, name.from }))
      {
        throw Error("{}: {} or its inverse is defined already. Remove one of them.", element.Place(), name.Text());
      }
      if (transforms.size() == limits::transforms)
      {
        throw Error("{}: there are more than {} transforms.", element.Place(), limits::transforms);
      }
      transforms[name] = { *matrix, element.Choice("Status", ToolStatusNames()).value_or(ToolStatus::Ok) };
    }
  }
  return transforms;
}

void ReadPhantom(const XmlElement & phantom, PlusConfiguration & configuration)
{
  const auto pointOf = [](XmlElement & element, const char * name)
  { return Vector3(element.Require(name, element.Numbers(name, 3)).data()); };
  for (auto & pattern : phantom.Children("Pattern", true))
  {
    if (!EqualIgnoringCase(pattern.Text("Type").value_or(""), "NWire"))
    {
      continue;
    }
    auto wires = pattern.Children("Wire");
    if (wires.size() != 3)
    {
      throw Error("{}: an NWire has 3 wires, and this one {}.", pattern.Place(), wires.size());
    }
    std::ranges::transform(wires, configuration.nWires.emplace_back().begin(),
                           [&](XmlElement & wire) {
                             return Segment{ pointOf(wire, "EndPointFront"), pointOf(wire, "EndPointBack") };
                           });
  }
  for (auto & landmark : phantom.Children("Landmark", true))
  {
    configuration.landmarks.push_back(pointOf(landmark, "Position"));
  }
}

PlusHoleFillingElement ReadFillingElement(XmlElement & element)
{
  using enum PlusHoleFillingElement::Type;
  static const Vocabulary<PlusHoleFillingElement::Type> types{ { "GAUSSIAN", Gaussian },
                                                               { "GAUSSIAN_ACCUMULATION", GaussianAccumulation },
                                                               { "DISTANCE_WEIGHT_INVERSE", DistanceWeightInverse },
                                                               { "NEAREST_NEIGHBOR", NearestNeighbor },
                                                               { "STICK", Stick } };
  constexpr int mostCount = 1000; // of voxels or sticks; far above real use
  PlusHoleFillingElement filling{ .type = element.Require("Type", element.Choice("Type", types)) };
  if (filling.type == Stick)
  {
    filling.stickLength = element.Require("StickLengthLimit", element.Integer("StickLengthLimit", 1, mostCount));
    filling.stickCount = element.Integer("NumberOfSticksToUse", 1, mostCount).value_or(1);
    return filling;
  }
  filling.size = element.Require("Size", element.Integer("Size", 1, mostCount));
  filling.minimumKnownRatio = element.Number("MinimumKnownVoxelsRatio").value_or(0);
  if (filling.type == Gaussian || filling.type == GaussianAccumulation)
  {
    filling.sigma = element.Require("Stdev", element.Number("Stdev"));
  }
  return filling;
}

void ReadHoleFilling(XmlElement & element, PlusReconstruction & settings, Warnings & warnings)
{
  if (!element.IsOn("FillHoles"))
  {
    return;
  }
  for (auto & child : element.Children("HoleFillingElement", true))
  {
    settings.holeFilling.push_back(ReadFillingElement(child));
    WarnOfUnread(child, warnings);
  }
  if (settings.holeFilling.empty())
  {
    element.Fail("FillHoles", "OFF, or have a HoleFilling element with a HoleFillingElement in it");
  }
}

void ReadRectangle(XmlElement & element, PlusReconstruction & settings)
{
  const auto origin = element.Numbers("ClipRectangleOrigin", 2).value_or(std::vector{ 0.0, 0.0 });
  const auto size = element.Numbers("ClipRectangleSize", 2);
  if (size && (*size)[0] > 0 && (*size)[1] > 0)
  {
    constexpr double mostPixels = 1e6; // beyond any frame, and within an int
    const auto pixels = [&](double value) { return static_cast<int>(std::clamp(value, -mostPixels, mostPixels)); };
    // PLUS keeps the pixel at origin + size too.
    settings.clip = Rectangle{ pixels(origin[0]), pixels(origin[1]), pixels((*size)[0]) + 1, pixels((*size)[1]) + 1 };
  }
}

void ReadFan(XmlElement & element, PlusReconstruction & settings)
{
  const auto either = [&](const char * name, const char * oldName, std::size_t count)
  {
    auto numbers = element.Numbers(name, count);
    return numbers ? numbers : element.Numbers(oldName, count);
  };
  const auto angles = either("FanAnglesDeg", "FanAngles", 2);
  if (!angles || ((*angles)[0] == 0 && (*angles)[1] == 0))
  {
    return;
  }
  const auto apex = either("FanOriginPixel", "FanOrigin", 2).value_or(std::vector{ 0.0, 0.0 });
  constexpr double usualOuterRadius = 500; // pixels; PLUS's default
  settings.fan =
    Fan{ .apex = { apex[0], apex[1] },
         .fromDeg = std::ranges::min(*angles),
         .toDeg = std::ranges::max(*angles),
         .innerRadius = element.Number("FanRadiusStartPixel").value_or(0),
         .outerRadius = either("FanRadiusStopPixel", "FanDepth", 1).value_or(std::vector{ usualOuterRadius })[0] };
  settings.detectFanAngles = element.IsOn("EnableFanAnglesAutoDetect");
  if (settings.detectFanAngles)
  {
    settings.fanBrightnessThreshold =
      element.Number("FanAnglesAutoDetectBrightnessThreshold").value_or(settings.fanBrightnessThreshold);
    settings.fanFilterRadius =
      element.Integer("FanAnglesAutoDetectFilterRadiusPixel", 0, limits::frameSide).value_or(settings.fanFilterRadius);
  }
}

PlusReconstruction::Mode ReadMode(XmlElement & element)
{
  using enum PlusReconstruction::Mode;
  using Modes = Vocabulary<PlusReconstruction::Mode>;
  if (const auto mode = element.Choice(
        "CompoundingMode",
        Modes{ { "MEAN", Mean }, { "LATEST", Latest }, { "MAXIMUM", Maximum }, { "IMPORTANCE_MASK", ImportanceMask } }))
  {
    return *mode;
  }
  if (element.Choice("Calculation", Modes{ { "WEIGHTED_AVERAGE", Mean }, { "MAXIMUM", Maximum } }) == Maximum)
  {
    return Maximum;
  }
  return element.Choice("Compounding", Modes{ { "ON", Mean }, { "OFF", Latest } }).value_or(Mean);
}

PlusReconstruction ReadReconstruction(XmlElement & element, const Path & folder, Warnings & warnings)
{
  PlusReconstruction settings;
  settings.imageFrame = element.Text("ImageCoordinateFrame");
  settings.referenceFrame = element.Text("ReferenceCoordinateFrame");
  if (const auto spacing = element.Numbers("OutputSpacing", 3))
  {
    settings.spacingMm = Vector3(spacing->data());
    if (settings.spacingMm->minCoeff() <= 0)
    {
      element.Fail("OutputSpacing", "above 0");
    }
  }
  settings.recomputeSpacing = element.IsOn("RecomputeOutputSpacing");
  settings.linear =
    element.Choice("Interpolation", Vocabulary<bool>{ { "NEAREST_NEIGHBOR", false }, { "LINEAR", true } })
      .value_or(false);
  settings.mode = ReadMode(element);
  if (const auto name = settings.mode == PlusReconstruction::Mode::ImportanceMask
                          ? element.Text("ImportanceMaskFilename")
                          : std::nullopt)
  {
    // PLUS looks in the working folder.
    std::error_code ignored;
    settings.importanceMask = std::filesystem::exists(*name, ignored) ? Path(*name) : folder / *name;
  }
  settings.rejectBelow = element.Number("PixelRejectionThreshold");
  settings.skipInterval = element.Integer("SkipInterval", 1, limits::frames).value_or(1);
  ReadRectangle(element, settings);
  ReadFan(element, settings);
  ReadHoleFilling(element, settings, warnings);
  WarnOfUnread(element, warnings);
  return settings;
}
} // namespace

PlusConfiguration ReadPlusConfiguration(const Path & path)
{
  const XmlFile file(path);
  const XmlElement root(file, file.Root());
  if (!EqualIgnoringCase(file.Root().name(), "PlusConfiguration"))
  {
    throw Error("{}: the root element is {}; in a PLUS configuration it is PlusConfiguration.", root.Place(),
                Excerpt(file.Root().name()));
  }
  PlusConfiguration configuration;
  configuration.transforms = ReadTransforms(root);
  for (const auto & phantom : root.Children("PhantomDefinition"))
  {
    ReadPhantom(phantom, configuration);
  }

  // A server's configuration keeps the element inside a device.
  auto elements = root.Children("VolumeReconstruction");
  elements = elements.empty() ? root.Children("VolumeReconstruction", true) : elements;
  if (!elements.empty())
  {
    configuration.reconstruction = ReadReconstruction(elements[0], path.parent_path(), configuration.warnings);
  }
  if (elements.size() > 1)
  {
    configuration.warnings.push_back(
      fmt::format("{}: only the first VolumeReconstruction is used; this one is ignored.", elements[1].Place()));
  }
  return configuration;
}

void WritePlusConfiguration(const FixedTransforms & transforms, const Path & path, const std::optional<Path> & base)
{
  pugi::xml_document document;
  std::string original = "<PlusConfiguration/>";
  if (base)
  {
    ReadPlusConfiguration(*base); // throws unless it is one
    original = ReadText(*base);
  }
  document.load_buffer(original.data(), original.size(),
                       (pugi::parse_default | pugi::parse_comments) & ~pugi::parse_wconv_attribute,
                       pugi::encoding_utf8);
  auto definitions = document.document_element().find_child(
    [](pugi::xml_node node) { return EqualIgnoringCase(node.name(), "CoordinateDefinitions"); });
  definitions = definitions ? definitions : document.document_element().append_child("CoordinateDefinitions");
  for (const auto & [name, sample] : transforms)
  {
    definitions.remove_child(definitions.find_child(
      [&ends = name](pugi::xml_node node)
      {
        const auto names = [&](std::string_view frame)
        {
          return node.find_attribute([&](pugi::xml_attribute attribute)
                                     { return EqualIgnoringCase(Trim(attribute.value()), frame); });
        };
        return names(ends.from) && names(ends.to);
      }));
    auto element = definitions.append_child("Transform");
    element.append_attribute("From") = name.from.c_str();
    element.append_attribute("To") = name.to.c_str();
    element.append_attribute("Matrix") = FormatMatrix(sample.pose).c_str();
    element.append_attribute("Status") = ToolStatusNames().WordFor(sample.status).c_str();
  }
  std::ostringstream text;
  document.save(text, "  ");
  WriteText(path, text.str());
}
} // namespace sono
