#include "sonoRasterHeader.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace sono
{
namespace
{
const Vocabulary<PixelType> & MetaImageTypes()
{
  using enum PixelType;
  // MET_OTHER stands in recordings of a tracker alone.
  static const Vocabulary<PixelType> types{ { "MET_UCHAR", UInt8 },  { "MET_CHAR", Int8 },     { "MET_USHORT", UInt16 },
                                            { "MET_SHORT", Int16 },  { "MET_UINT", UInt32 },   { "MET_INT", Int32 },
                                            { "MET_FLOAT", Float },  { "MET_DOUBLE", Double }, { "MET_OTHER", UInt8 },
                                            { "MET_ULONG", UInt32 }, { "MET_LONG", Int32 } };
  return types;
}

bool IsMetaImageKey(std::string_view key)
{
  static const auto keys =
    SplitWords("ObjectType NDims DimSize Kinds ElementType ElementNumberOfChannels BinaryData BinaryDataByteOrderMSB "
               "ElementByteOrderMSB CompressedData CompressedDataSize HeaderSize ElementDataFile ElementSpacing "
               "ElementSize Offset "
               "Origin Position TransformMatrix Rotation Orientation CenterOfRotation AnatomicalOrientation");
  return std::ranges::any_of(keys, [&](std::string_view known) { return EqualIgnoringCase(known, key); });
}

/** Reads up to the last line, and returns the fields that the format defines, by their keys in lower case. */
std::map<std::string, HeaderField> ReadMetaImageFields(HeaderLines & lines, std::vector<HeaderField> & others)
{
  std::map<std::string, HeaderField> defined;
  while (!defined.contains("elementdatafile"))
  {
    const auto line = lines.Next();
    if (!line)
    {
      lines.Fail(lines.Line() == 0 ? "the file is empty"
                                   : "the header is cut off before its last line, ElementDataFile");
    }
    if (Trim(*line).empty() || line->starts_with('#'))
    {
      continue;
    }
    const auto equals = line->find('=');
    if (equals == line->npos)
    {
      lines.Fail(fmt::format("line {} is not \"key = value\"; the file is {}", lines.Line(),
                             defined.empty() ? "no MetaImage or NRRD file" : "cut off or damaged"));
    }
    HeaderField field{ std::string(Trim(line->substr(0, equals))), std::string(Trim(line->substr(equals + 1))),
                       lines.Line() };
    if (IsMetaImageKey(field.key))
    {
      defined[ToLower(field.key)] = field;
    }
    else
    {
      others.push_back(std::move(field));
    }
  }
  return defined;
}

/** If the header has a 3 x 3 matrix, one axis after the other, and an origin in 3-D. CustusX gives 2-D frames those. */
std::optional<Pose> MetaImagePlace(const std::map<std::string, HeaderField> & defined, std::vector<double> spacing)
{
  const auto numbersOf = [&](std::string_view synonyms)
  {
    for (const auto key : SplitWords(synonyms))
    {
      if (const auto found = defined.find(std::string(key)); found != defined.end())
      {
        return ParseNumbers(found->second.value).value_or(std::vector<double>{});
      }
    }
    return std::vector<double>{};
  };
  const auto axes = numbersOf("transformmatrix orientation rotation");
  const auto origin = numbersOf("offset position origin");
  if (axes.size() != 9 || origin.size() != 3)
  {
    return std::nullopt;
  }
  spacing.resize(3, 1);
  Pose pose = Pose::Identity();
  pose.linear() = Matrix3(axes.data()) * Vector3(spacing.data()).asDiagonal();
  pose.translation() = Vector3(origin.data());
  return pose;
}

std::string OnOneLine(std::string text, std::string_view alsoBarred = {})
{
  std::ranges::replace_if(
    text, [&](char c) { return c == '\n' || c == '\r' || c == '\0' || alsoBarred.find(c) != alsoBarred.npos; }, ' ');
  return text;
}
} // namespace

RasterHeader ParseMetaImageHeader(HeaderLines & lines)
{
  RasterHeader header;
  const auto defined = ReadMetaImageFields(lines, header.fields);
  const auto find = [&](std::string_view key)
  {
    const auto found = defined.find(ToLower(key));
    return found == defined.end() ? nullptr : &found->second;
  };
  const auto require = [&](std::string_view key) -> const HeaderField &
  {
    if (!find(key))
    {
      lines.Fail(fmt::format("the header has no {}", key));
    }
    return *find(key);
  };
  const auto flag = [&](std::string_view key, bool otherwise)
  {
    static const Vocabulary<bool> truth{ { "True", true }, { "False", false }, { "1", true }, { "0", false } };
    return find(key) ? lines.Choice(*find(key), truth) : otherwise;
  };

  header.sizes = lines.Counts(require("DimSize"));
  if (header.sizes.size() != lines.Count(require("NDims")))
  {
    lines.Fail(require("DimSize"), "as many numbers as NDims says");
  }
  if (const auto * kinds = find("Kinds"))
  {
    const auto words = SplitWords(kinds->value);
    if (words.size() != header.sizes.size() || words.empty() ||
        std::any_of(words.begin(), words.end() - 1, NamesFrames))
    {
      lines.Fail(*kinds, "one word for each axis, with the frames last");
    }
    header.lastAxisIsFrames = NamesFrames(words.back());
  }
  if (const auto type = ToUpper(require("ElementType").value); type == "MET_LONG_LONG" || type == "MET_ULONG_LONG")
  {
    header.SetType({ type == "MET_LONG_LONG" ? NumberType::Kind::Signed : NumberType::Kind::Unsigned, 8 });
  }
  else
  {
    header.type = lines.Choice(require("ElementType"), MetaImageTypes());
  }
  if (const auto * channels = find("ElementNumberOfChannels"))
  {
    header.channels = static_cast<int>(std::min(lines.Count(*channels), mostStatedChannels));
  }
  if (!flag("BinaryData", true))
  {
    lines.Fail(require("BinaryData"), "True");
  }
  header.bigEndian = flag("BinaryDataByteOrderMSB", flag("ElementByteOrderMSB", false));
  header.compressed = flag("CompressedData", false);
  header.compressedSize = find("CompressedDataSize") ? lines.Count(require("CompressedDataSize")) : 0;
  if (const auto * spacing = find("ElementSpacing"))
  {
    header.spacing = ParseNumbers(spacing->value).value_or(std::vector<double>{});
    if (header.spacing.empty())
    {
      lines.Fail(*spacing, "numbers with decimal points");
    }
  }
  header.indexToWorld = MetaImagePlace(defined, header.spacing);

  const auto & data = require("ElementDataFile");
  if (data.value.empty() || data.value.starts_with("LIST"))
  {
    lines.Fail(data, "LOCAL or the name of one file");
  }
  if (EqualIgnoringCase(data.value, "LOCAL"))
  {
    header.dataOffset = lines.Offset();
    return header;
  }
  header.dataFile = data.value;
  if (const auto * skip = find("HeaderSize"))
  {
    header.dataEndsFile = skip->value == "-1";
    header.dataOffset = header.dataEndsFile ? 0 : lines.Count(*skip);
  }
  return header;
}

std::string FormatMetaImageHeader(const RasterHeader & header)
{
  const bool phased = header.sizes.size() == 4;
  auto text = fmt::format("ObjectType = Image\nNDims = {}\nBinaryData = True\nBinaryDataByteOrderMSB = False\n",
                          header.sizes.size());
  const auto add = [&](std::string_view key, const auto & value)
  { fmt::format_to(std::back_inserter(text), "{} = {}\n", key, value); };
  add("CompressedData", header.compressed ? "True" : "False");
  if (header.compressed)
  {
    // Padded to the digits of 64 bits, so that the header's length does not depend on it.
    add("CompressedDataSize", fmt::format("{:<20}", header.compressedSize));
  }
  const auto axis = [&](int which)
  { return fmt::format("{}{}", fmt::join(std::span(header.axes).subspan(3 * which, 3), " "), phased ? " 0" : ""); };
  add("TransformMatrix", fmt::format("{} {} {}{}", axis(0), axis(1), axis(2), phased ? " 0 0 0 1" : ""));
  add("Offset", fmt::format("{}{}", fmt::join(header.origin, " "), phased ? " 0" : ""));
  add("ElementSpacing", fmt::format("{}{}", fmt::join(header.spacing, " "), phased ? " 1" : ""));
  add("DimSize", fmt::format("{}", fmt::join(header.sizes, " ")));
  const char * volumeKinds = phased ? "domain domain domain list" : "domain domain domain";
  add("Kinds", header.lastAxisIsFrames ? "domain domain list" : volumeKinds);
  add("ElementNumberOfChannels", header.channels);
  add("ElementType", MetaImageTypes().WordFor(header.type));
  for (const auto & field : header.fields)
  {
    // A user's field must not pass for one of the format's.
    const auto key = OnOneLine(field.key, "=:#");
    add(IsMetaImageKey(Trim(key)) ? "Custom" + key : key, OnOneLine(field.value));
  }
  add("ElementDataFile", header.dataFile.empty() ? "LOCAL" : header.dataFile);
  return text;
}
} // namespace sono
