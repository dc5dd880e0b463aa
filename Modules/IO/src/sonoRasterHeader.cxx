#include "sonoRasterHeader.h"

#include "sonoError.h"
#include "sonoLimits.h"

#include <algorithm>
#include <cmath>

namespace sono
{
void RasterHeader::SetType(NumberType stored)
{
  type = stored.NearestPixelType();
  storedType = stored.IsPixelType() ? std::nullopt : std::optional(stored);
}

void RasterHeader::OrderAxes(std::span<const std::size_t> order, bool firstIsChannels)
{
  const auto stored = std::exchange(sizes, {});
  storedAxes.assign(stored.size(), { 1, 0 });
  std::size_t stride = 1;
  for (const std::size_t axis : order)
  {
    storedAxes[axis] = { stored[axis], stride };
    sizes.push_back(stored[axis]);
    stride *= stored[axis];
  }
  std::erase_if(storedAxes, [](const StoredAxis & axis) { return axis.size == 1; });
  if (std::ranges::is_sorted(storedAxes, {}, &StoredAxis::stride))
  {
    storedAxes.clear();
  }
  if (firstIsChannels)
  {
    channels = static_cast<int>(std::min(sizes[0], mostStatedChannels));
    sizes.erase(sizes.begin());
  }
}

HeaderLines::HeaderLines(std::string name, std::function<std::string(std::size_t, std::size_t)> read)
  : m_Name(std::move(name))
  , m_Read(std::move(read))
{
}

std::optional<std::string_view> HeaderLines::Next()
{
  constexpr std::size_t pieceBytes = std::size_t{ 1 } << 16;
  constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF"; // of UTF-8
  auto end = m_Buffer.find('\n', m_Start);
  while (end == m_Buffer.npos)
  {
    m_Buffer.erase(0, m_Start);
    m_BufferOffset += std::exchange(m_Start, 0);
    if (m_Buffer.size() > limits::headerLineBytes || m_BufferOffset > limits::textFileBytes)
    {
      Fail(
        fmt::format("the header does not end after line {}; the file is damaged or no MetaImage or NRRD file", m_Line));
    }
    const auto more = m_Read(m_BufferOffset + m_Buffer.size(), pieceBytes);
    if (m_Buffer.empty() && more.empty())
    {
      return std::nullopt;
    }
    m_Buffer += more;
    end = more.empty() ? m_Buffer.size() : m_Buffer.find('\n');
  }
  auto line = std::string_view(m_Buffer).substr(m_Start, end - m_Start);
  m_Start = std::min(end + 1, m_Buffer.size());
  ++m_Line;
  if (m_Line == 1 && line.starts_with(byteOrderMark))
  {
    line.remove_prefix(byteOrderMark.size());
  }
  return line.ends_with('\r') ? line.substr(0, line.size() - 1) : line;
}

void HeaderLines::Fail(std::string_view cause) const
{
  throw Error("{}: {}.", m_Name, cause);
}

void HeaderLines::Fail(const HeaderField & field, std::string_view rule) const
{
  RejectField(m_Name, field, rule);
}

std::vector<std::size_t> HeaderLines::Counts(const HeaderField & field) const
{
  std::vector<std::size_t> counts;
  for (const double number : ParseNumbers(field.value).value_or(std::vector<double>{ -1 }))
  {
    if (!(number >= 0 && number < beyondAnyCount) || number != std::floor(number))
    {
      Fail(field, "whole numbers from 0 up");
    }
    counts.push_back(static_cast<std::size_t>(number));
  }
  return counts;
}

std::size_t HeaderLines::Count(const HeaderField & field) const
{
  const auto counts = Counts(field);
  if (counts.size() != 1)
  {
    Fail(field, "one whole number");
  }
  return counts[0];
}

void RejectField(std::string_view fileName, const HeaderField & field, std::string_view rule)
{
  throw Error("{}, line {}: {} is \"{}\"; it must be {}.", fileName, field.line, Excerpt(field.key),
              Excerpt(field.value), rule);
}

Path DataPathOf(const RasterHeader & header, const Path & headerPath)
{
  return header.dataFile.empty() ? headerPath : headerPath.parent_path() / header.dataFile;
}

bool NamesFrames(std::string_view kind)
{
  return EqualIgnoringCase(kind, "list") || EqualIgnoringCase(kind, "time");
}

RasterHeader ReadRasterHeader(const InputFile & file)
{
  // An editor may have saved a detached header as UTF-16.
  constexpr std::size_t startBytes = 16; // room for "NRRD" in that
  const auto start = file.ReadString(0, startBytes);
  const auto extension = ExtensionOf(file.Name());
  const bool wide = start.find('\0') != start.npos && (extension == ".mhd" || extension == ".nhdr");
  const auto text = wide ? ReadText(file.Name()) : std::string();
  HeaderLines lines(file.Name(),
                    [&](std::size_t offset, std::size_t count) {
                      return wide ? text.substr(std::min(offset, text.size()), count) : file.ReadString(offset, count);
                    });
  return DecodeText(start).starts_with("NRRD") ? ParseNrrdHeader(lines) : ParseMetaImageHeader(lines);
}
} // namespace sono
