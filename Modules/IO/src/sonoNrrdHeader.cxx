#include "sonoNrrdAxes.h"

#include <fmt/format.h>

#include <algorithm>

namespace sono
{
namespace
{
const Vocabulary<PixelType> & NrrdTypes()
{
  using enum PixelType;
  static const Vocabulary<PixelType> types{ { "uint8", UInt8 },
                                            { "uchar", UInt8 },
                                            { "unsigned char", UInt8 },
                                            { "uint8_t", UInt8 },
                                            { "int8", Int8 },
                                            { "signed char", Int8 },
                                            { "int8_t", Int8 },
                                            { "uint16", UInt16 },
                                            { "ushort", UInt16 },
                                            { "unsigned short", UInt16 },
                                            { "unsigned short int", UInt16 },
                                            { "uint16_t", UInt16 },
                                            { "int16", Int16 },
                                            { "short", Int16 },
                                            { "short int", Int16 },
                                            { "signed short", Int16 },
                                            { "signed short int", Int16 },
                                            { "int16_t", Int16 },
                                            { "uint32", UInt32 },
                                            { "uint", UInt32 },
                                            { "unsigned int", UInt32 },
                                            { "uint32_t", UInt32 },
                                            { "int32", Int32 },
                                            { "int", Int32 },
                                            { "signed int", Int32 },
                                            { "int32_t", Int32 },
                                            { "float", Float },
                                            { "double", Double } };
  return types;
}

std::string Unescape(std::string_view text)
{
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    const bool escape = text.substr(i).starts_with("\\n") || text.substr(i).starts_with("\\\\");
    i += escape ? 1 : 0;
    plain += escape && text[i] == 'n' ? '\n' : text[i];
  }
  return plain;
}

std::string Escape(std::string_view text, std::string_view barred = {})
{
  std::string escaped;
  for (const char c : text)
  {
    if (c == '\n' || c == '\\')
    {
      escaped += c == '\n' ? "\\n" : "\\\\";
    }
    else
    {
      escaped += c == '\r' || c == '\0' || barred.find(c) != barred.npos ? ' ' : c;
    }
  }
  return escaped;
}

/** Reads up to the empty line. */
NrrdFields ReadNrrdFields(HeaderLines & lines, std::vector<HeaderField> & others)
{
  NrrdFields defined;
  lines.Next(); // the magic word
  auto line = lines.Next();
  for (; line && !line->empty(); line = lines.Next())
  {
    if (line->starts_with('#'))
    {
      continue;
    }
    const auto colon = line->find(':');
    if (colon == line->npos)
    {
      lines.Fail(fmt::format("line {} is not \"field: value\"; the file is cut off or damaged", lines.Line()));
    }
    std::string key(Trim(line->substr(0, colon)));
    if (const auto pair = line->find(":="); pair < line->find(": "))
    {
      others.push_back({ Unescape(Trim(line->substr(0, pair))), Unescape(Trim(line->substr(pair + 2))), lines.Line() });
    }
    else
    {
      const auto name = ToLower(fmt::format("{}", fmt::join(SplitWords(key), "")));
      defined[name] = { std::move(key), std::string(Trim(line->substr(colon + 1))), lines.Line() };
    }
  }
  if (!line && !defined.contains("datafile"))
  {
    lines.Fail("the header is cut off: it neither ends with an empty line nor names a data file");
  }
  return defined;
}

std::optional<NumberType> WideNrrdType(std::string_view word)
{
  const auto type = ToLower(word);
  const bool wide =
    type.find("int64") != type.npos || type.find("long long") != type.npos || type.ends_with("longlong");
  const auto kind = type.starts_with('u') ? NumberType::Kind::Unsigned : NumberType::Kind::Signed;
  return wide ? std::optional(NumberType{ kind, 8 }) : std::nullopt;
}
} // namespace

RasterHeader ParseNrrdHeader(HeaderLines & lines)
{
  RasterHeader header;
  const auto defined = ReadNrrdFields(lines, header.fields);
  const auto require = [&](const std::string & key) -> const HeaderField &
  {
    if (!defined.contains(key))
    {
      lines.Fail(fmt::format("the header has no \"{}\"", key));
    }
    return defined.at(key);
  };

  header.sizes = lines.Counts(require("sizes"));
  if (header.sizes.size() != lines.Count(require("dimension")))
  {
    lines.Fail(require("sizes"), "as many numbers as the dimension says");
  }
  ApplyNrrdKinds(lines, defined, header);
  ApplyNrrdSpace(lines, defined, header);
  const bool hasPixels = std::ranges::count(header.sizes, 0) == 0;
  if (const auto wide = hasPixels ? WideNrrdType(require("type").value) : std::nullopt)
  {
    header.SetType(*wide);
  }
  else if (hasPixels)
  {
    header.type = lines.Choice(require("type"), NrrdTypes());
  }
  header.compressed =
    lines.Choice(require("encoding"), Vocabulary<bool>{ { "raw", false }, { "gz", true }, { "gzip", true } });
  if (defined.contains("endian"))
  {
    header.bigEndian = lines.Choice(require("endian"), Vocabulary<bool>{ { "little", false }, { "big", true } });
  }

  header.dataFile = defined.contains("datafile") ? require("datafile").value : "";
  header.dataOffset = header.dataFile.empty() ? lines.Offset() : 0;
  if (defined.contains("lineskip") && require("lineskip").value != "0")
  {
    lines.Fail(require("lineskip"), "0");
  }
  if (defined.contains("byteskip") && require("byteskip").value != "0")
  {
    const auto & skip = require("byteskip");
    header.dataEndsFile = skip.value == "-1" && !header.compressed;
    header.skippedBytes = header.dataEndsFile ? 0 : lines.Count(skip);
  }
  return header;
}

std::string FormatNrrdHeader(const RasterHeader & header)
{
  std::string text = "NRRD0004\n";
  const auto add = [&](std::string_view key, std::string_view value)
  { fmt::format_to(std::back_inserter(text), "{}: {}\n", key, value); };
  const bool vector = header.channels > 1;
  const std::string channels = vector ? fmt::format("{} ", header.channels) : "";
  const std::string_view noDirection = vector ? "none " : "";
  add("type", NrrdTypes().WordFor(header.type));
  const bool phased = header.sizes.size() == 4;
  add("dimension", vector || phased ? "4" : "3");
  add("sizes", fmt::format("{}{}", channels, fmt::join(header.sizes, " ")));
  add("kinds", fmt::format("{}domain domain {}", vector ? "vector " : "",
                           header.lastAxisIsFrames ? "list"
                           : phased                ? "domain list"
                                                   : "domain"));
  if (header.lastAxisIsFrames)
  {
    add("space dimension", "2");
    add("space directions", fmt::format("{}({},0) (0,{}) none", noDirection, header.spacing[0], header.spacing[1]));
    add("space origin", "(0,0)");
  }
  else
  {
    std::array<std::string, 3> steps;
    for (int axis = 0; axis < 3; ++axis)
    {
      const auto step = [&](int component) { return header.axes[3 * axis + component] * header.spacing[axis]; };
      steps[axis] = fmt::format("({},{},{})", step(0), step(1), step(2));
    }
    add("space", "left-posterior-superior");
    add("space directions", fmt::format("{}{}{}", noDirection, fmt::join(steps, " "), phased ? " none" : ""));
    add("space origin", fmt::format("({})", fmt::join(header.origin, ",")));
  }
  add("endian", "little");
  add("encoding", header.compressed ? "gzip" : "raw");
  for (const auto & field : header.fields)
  {
    fmt::format_to(std::back_inserter(text), "{}:={}\n", Escape(field.key, ":#"), Escape(field.value));
  }
  if (!header.dataFile.empty())
  {
    add("data file", header.dataFile);
  }
  return text + "\n";
}
} // namespace sono
