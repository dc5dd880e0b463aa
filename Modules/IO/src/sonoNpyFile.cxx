#include "sonoNpyFile.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMemory.h"

#include <algorithm>
#include <cmath>
#include <numeric>

// The format is described in NumPy's module numpy.lib.format.
namespace sono
{
namespace
{
constexpr std::string_view npyMark = "\x93NUMPY";
constexpr std::size_t mostNpyAxes = 64; // as in NumPy

/** The header is a Python dictionary. This is its text from the key's value on. */
std::string_view NpyValueOf(std::string_view header, std::string_view key, const std::string & name)
{
  const auto at = std::min(header.find(fmt::format("'{}'", key)), header.find(fmt::format("\"{}\"", key)));
  const auto colon = header.find(':', at);
  if (colon == header.npos)
  {
    throw Error("{} is damaged: its header has no {}.", name, key);
  }
  return Trim(header.substr(colon + 1));
}

const char * DescribeUnreadNpyType(std::string_view code)
{
  if (code.starts_with('c'))
  {
    return "complex numbers";
  }
  if (code.starts_with('U') || code.starts_with('S'))
  {
    return "text";
  }
  return code.starts_with('f') ? "long doubles, whose form depends on the machine that wrote them" : "no plain numbers";
}

void ApplyNpyType(std::string_view value, const std::string & name, NpyHeader & header)
{
  using enum NumberType::Kind;
  static const Vocabulary<NumberType> types{
    { "b1", { Truth, 1 } },    { "u1", { Unsigned, 1 } }, { "u2", { Unsigned, 2 } }, { "u4", { Unsigned, 4 } },
    { "u8", { Unsigned, 8 } }, { "i1", { Signed, 1 } },   { "i2", { Signed, 2 } },   { "i4", { Signed, 4 } },
    { "i8", { Signed, 8 } },   { "f2", { Real, 2 } },     { "f4", { Real, 4 } },     { "f8", { Real, 8 } }
  };
  if (value.starts_with('['))
  {
    throw Error("{} holds records with named fields. Save a plain array of numbers.", name);
  }
  auto code = value.substr(std::min<std::size_t>(1, value.size()));
  code = code.substr(0, code.find_first_of("'\""));
  header.bigEndian = code.starts_with('>');
  code.remove_prefix(std::min(code.find_first_not_of("<>|="), code.size()));
  if (code.starts_with('O'))
  {
    throw Error("{} holds pickled Python objects, as NumPy saves a dictionary or arrays of unequal shapes. Save one "
                "plain array of numbers, such as numpy.stack() gives.",
                name);
  }
  // Letter case counts: U4 is text.
  if (const auto type = types.Find(code); type && code == ToLower(code))
  {
    header.type = *type;
    return;
  }
  throw Error("{} holds {} (type \"{}\"). Save it as integers, float32 or float64.", name, DescribeUnreadNpyType(code),
              Excerpt(code));
}

std::vector<std::size_t> ParseNpyShape(std::string_view value, const std::string & name)
{
  const auto end = value.find(')');
  // Python 2 wrote an L after long integers.
  const auto sizes =
    value.starts_with('(') && end != value.npos ? ParseNumbers(value.substr(1, end - 1), ", L") : std::nullopt;
  if (!sizes || sizes->size() > mostNpyAxes ||
      !std::ranges::all_of(*sizes,
                           [](double size) { return size >= 0 && size < beyondAnyCount && size == std::floor(size); }))
  {
    throw Error("{} is damaged: its shape is \"{}\".", name, Excerpt(value));
  }
  return { sizes->begin(), sizes->end() };
}

std::vector<double> WithLastAxisFastest(const NumberArray & stored)
{
  std::vector<double> values(stored.values.size());
  for (std::size_t from = 0; from < values.size(); ++from)
  {
    std::size_t to = 0;
    std::size_t rest = from;
    for (const std::size_t size : stored.shape)
    {
      to = to * size + rest % size;
      rest /= size;
    }
    values[to] = stored.values[from];
  }
  return values;
}
} // namespace

bool IsNpy(const Path & path)
{
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored)
           ? ExtensionOf(path) == ".npy" || InputFile(path).ReadString(0, npyMark.size()) == npyMark
           : ExtensionOf(path) == ".npy" && !std::filesystem::is_directory(path, ignored);
}

NpyHeader ReadNpyHeader(const InputFile & file)
{
  const auto name = file.Name();
  // The mark, two bytes for the version, and the header's length: in two bytes for version 1, and else in four.
  constexpr std::size_t lengthOffset = npyMark.size() + 2, startBytes = lengthOffset + 4;
  constexpr std::string_view zipMark = "PK";
  const auto start = file.ReadString(0, startBytes);
  if (!start.starts_with(npyMark) || start.size() < startBytes)
  {
    throw Error("{} is not a NumPy array as numpy.save() writes it{}.", name,
                start.starts_with(zipMark) ? ", but an archive of several (.npz)" : "");
  }
  const int version = static_cast<unsigned char>(start[npyMark.size()]);
  if (version < 1 || version > 3)
  {
    throw Error("{} has version {} of NumPy's format; versions 1 to 3 are read.", name, version);
  }
  const NumberType lengthType{ NumberType::Kind::Unsigned, version == 1 ? 2U : 4U };
  double length = 0;
  LoadNumbers(lengthType, false, std::as_bytes(std::span(start)).subspan(lengthOffset), { &length, 1 });
  const std::size_t textOffset = lengthOffset + lengthType.bytes;
  NpyHeader header;
  header.dataOffset = textOffset + static_cast<std::size_t>(length);
  if (header.dataOffset > std::min(file.Size(), limits::headerLineBytes))
  {
    throw Error("{} is cut off or damaged: its header claims {} bytes.", name, header.dataOffset);
  }

  const auto text = file.ReadString(textOffset, header.dataOffset - textOffset);
  ApplyNpyType(NpyValueOf(text, "descr", name), name, header);
  header.shape = ParseNpyShape(NpyValueOf(text, "shape", name), name);
  const auto order = NpyValueOf(text, "fortran_order", name);
  header.firstAxisFastest = order.starts_with("True");
  if (!header.firstAxisFastest && !order.starts_with("False"))
  {
    throw Error("{} is damaged: its fortran_order is neither True nor False.", name);
  }
  const double bytes = std::accumulate(header.shape.begin(), header.shape.end(), static_cast<double>(header.type.bytes),
                                       std::multiplies());
  if (!(bytes <= static_cast<double>(file.Size() - header.dataOffset)))
  {
    throw Error("{} is cut off: it holds {} of the {:.0f} bytes of its {} numbers. Copy it again from its source.",
                name, file.Size() - header.dataOffset, bytes, fmt::join(header.shape, " x "));
  }
  return header;
}

NumberArray ReadNpyNumbers(const Path & path)
{
  const InputFile file(path);
  const auto header = ReadNpyHeader(file);
  const auto count = std::accumulate(header.shape.begin(), header.shape.end(), std::size_t{ 1 }, std::multiplies());
  if (count > limits::samples)
  {
    throw Error("{} holds {} numbers, and the limit is {}.", file.Name(), count, limits::samples);
  }
  RequireMemory(static_cast<double>(count * (2 * sizeof(double) + header.type.bytes)), file.Name());
  std::vector<std::byte> stored(count * header.type.bytes);
  file.Read(header.dataOffset, stored);
  NumberArray array{ header.shape, std::vector<double>(count) };
  LoadNumbers(header.type, header.bigEndian, stored, array.values);
  if (header.firstAxisFastest)
  {
    array.values = WithLastAxisFastest(array);
  }
  return array;
}
} // namespace sono
