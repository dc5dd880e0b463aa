#include "sonoWfdb.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>
#include <span>

namespace sono
{
namespace
{
/** A format of WFDB's signal(5). It stores `samples` samples of `bits` bits in `bytes` bytes. */
struct WfdbFormat
{
  int number;
  int bits;
  std::size_t samples;
  std::size_t bytes;
};

const Vocabulary<WfdbFormat> & WfdbFormats()
{
  static const Vocabulary<WfdbFormat> formats{ { "8", { 8, 8, 1, 1 } },      { "16", { 16, 16, 1, 2 } },
                                               { "24", { 24, 24, 1, 3 } },   { "32", { 32, 32, 1, 4 } },
                                               { "61", { 61, 16, 1, 2 } },   { "80", { 80, 8, 1, 1 } },
                                               { "160", { 160, 16, 1, 2 } }, { "212", { 212, 12, 2, 3 } },
                                               { "310", { 310, 10, 3, 4 } }, { "311", { 311, 10, 3, 4 } } };
  return formats;
}

struct WfdbSignal
{
  std::string file;
  WfdbFormat format;
  std::size_t perFrame = 1; // samples in each step of the record's rate
  std::size_t skew = 0;     // frames that are stored ahead of the signal's first
  std::size_t offset = 0;   // bytes
  double gain = 200;        // steps a millivolt; the default of header(5)
  double baseline = 0;
  double initial = 0; // from which the differences of format 8 start
  std::string name = {};
};

/** The number at the start of a field such as "200(1024)/mV". */
std::optional<double> LeadingNumber(std::string_view field)
{
  const auto number = ParseNumber(field.substr(0, field.find_first_of("(/)")));
  return number && std::isfinite(*number) ? number : std::nullopt;
}

/** The whole number after a mark in a field such as "16x2:3+24". */
std::size_t WfdbModifier(const std::string & name, std::string_view field, char mark, std::size_t least)
{
  constexpr double most = 1e9; // far above real use, and safe to multiply
  const auto at = field.find(mark);
  if (at == field.npos)
  {
    return least;
  }
  const auto rest = field.substr(at + 1);
  const double value = ParseNumber(rest.substr(0, rest.find_first_of("x:+"))).value_or(-1);
  if (!(value >= 0 && value <= most) || value != std::floor(value))
  {
    throw Error("{}: a signal has the format \"{}\", which needs a whole number up to {} after \"{}\".", name,
                Excerpt(field), most, mark);
  }
  return std::max(least, static_cast<std::size_t>(value));
}

WfdbSignal ParseWfdbSignal(const std::string & name, std::string_view line)
{
  // The fields of a signal's line in header(5). All but the first two may be missing.
  enum Field
  {
    File,
    Format,
    Gain,
    Resolution,
    Zero,
    Initial,
    Checksum,
    BlockSize,
    Description
  };
  auto words = SplitWords(line);
  words.resize(std::max<std::size_t>(words.size(), Description));
  const auto format = WfdbFormats().Find(words[Format].substr(0, words[Format].find_first_of("x:+")));
  if (!format)
  {
    throw Error("{}: a signal has the format \"{}\". Sonoweave reads {}; WFDB's xform converts others.", name,
                Excerpt(words[Format]), WfdbFormats().List());
  }
  if (words[File].find('/') != std::string_view::npos)
  {
    throw Error("{}: the signal file \"{}\" must lie beside its header.", name, Excerpt(words[File]));
  }
  WfdbSignal signal{ std::string(words[File]), *format, WfdbModifier(name, words[Format], 'x', 1),
                     WfdbModifier(name, words[Format], ':', 0), WfdbModifier(name, words[Format], '+', 0) };
  const double gain = LeadingNumber(words[Gain]).value_or(0);
  constexpr double leastGain = 1e-9; // 0 marks a signal that is not calibrated
  signal.gain = std::abs(gain) > leastGain ? gain : signal.gain;
  const auto level = [](std::string_view field, double otherwise)
  { return std::clamp<double>(LeadingNumber(field).value_or(otherwise), INT32_MIN, INT32_MAX); };
  const double zero = level(words[Zero], 0);
  const auto bracket = words[Gain].substr(0, words[Gain].find('/')).find('(');
  signal.baseline = bracket == std::string_view::npos ? zero : level(words[Gain].substr(bracket + 1), zero);
  signal.initial = level(words[Initial], zero);
  signal.name = fmt::format("{}", fmt::join(words.begin() + Description, words.end(), " "));
  return signal;
}

std::size_t WfdbSamplesIn(std::size_t bytes, const WfdbFormat & format)
{
  // A last group may be short. Format 310 needs two bytes for its first sample, and all four for the others.
  const std::size_t rest = bytes % format.bytes;
  return bytes / format.bytes * format.samples + (format.number == 310 ? rest / 2 : 8 * rest / format.bits);
}

std::int64_t WfdbSample(std::string_view data, std::size_t index, const WfdbFormat & format)
{
  const auto group = data.substr(index / format.samples * format.bytes, format.bytes);
  std::int64_t word = 0;
  for (std::size_t at = 0; at < group.size(); ++at)
  {
    const std::size_t significance = format.number == 61 ? 1 - at : at; // only format 61 is big-endian
    word |= std::int64_t{ static_cast<unsigned char>(group[at]) } << (8 * significance);
  }
  const std::size_t place = index % format.samples;
  const std::int64_t sign = std::int64_t{ 1 } << (format.bits - 1);
  switch (format.number)
  {
    case 80:
    case 160: // offset binary
      return word - sign;
    case 212: // the second sample has the third byte, and above it the high half of the second
      word = place == 0 ? word : (word >> 16) | ((word >> 4) & 0xF00);
      break;
    case 310: // each of two 16-bit words has an unused bit, a sample, and five bits of the third sample
      word = place < 2 ? word >> (1 + 16 * place) : ((word >> 11) & 0x1F) | ((word >> 27) << 5);
      break;
    default:
      word >>= format.bits * place;
  }
  const std::int64_t ownBits = word & (2 * sign - 1);
  return (ownBits ^ sign) - sign; // from two's complement
}

/** A signal at its own rate. Each frame has `frameSamples` samples, of which its own start at `first`. */
std::vector<float> WfdbValues(std::string_view data, const WfdbSignal & signal, std::size_t first,
                              std::size_t frameSamples, std::size_t frames)
{
  std::vector<float> values(frames * signal.perFrame, NAN);
  const std::size_t stored = std::min(frames + signal.skew, WfdbSamplesIn(data.size(), signal.format) / frameSamples);
  const bool isDifference = signal.format.number == 8;
  const std::int64_t invalid = -(std::int64_t{ 1 } << (signal.format.bits - 1)); // the lowest value marks a gap
  const std::size_t early = signal.skew * signal.perFrame;
  double level = signal.initial;
  for (std::size_t own = 0; own < stored * signal.perFrame; ++own)
  {
    const std::size_t frame = own / signal.perFrame;
    const auto sample = WfdbSample(data, frame * frameSamples + first + own % signal.perFrame, signal.format);
    level = static_cast<double>(sample) + (isDifference ? level : 0);
    if (own >= early && (isDifference || sample != invalid))
    {
      values[own - early] = static_cast<float>((level - signal.baseline) / signal.gain);
    }
  }
  return values;
}

/** The leads share their times, so a slower one is interpolated. Its last value is held. */
std::vector<float> AtFinerRate(std::vector<float> values, std::size_t perFrame, std::size_t finest)
{
  if (perFrame == finest)
  {
    return values;
  }
  std::vector<float> finer(values.size() / perFrame * finest);
  for (std::size_t index = 0; index < finer.size(); ++index)
  {
    const std::size_t before = index * perFrame / finest;
    const float share = static_cast<float>(index * perFrame % finest) / static_cast<float>(finest);
    const float after = values[std::min(before + 1, values.size() - 1)];
    finer[index] = share == 0 ? values[before] : values[before] + share * (after - values[before]);
  }
  return finer;
}

struct WfdbFile
{
  std::span<const WfdbSignal> signals;
  std::string data;
  std::size_t frameSamples = 0; // of all its signals
  std::size_t frames = 0;
};

/** The signals of one file stand on consecutive lines, and their samples alternate. */
std::vector<WfdbFile> ReadWfdbFiles(const std::string & name, std::span<const WfdbSignal> signals,
                                    const std::function<std::string(const std::string &)> & readData)
{
  std::vector<WfdbFile> files;
  while (!signals.empty())
  {
    const WfdbSignal & first = signals.front();
    const auto end =
      std::ranges::find_if(signals, [&](const WfdbSignal & signal) { return signal.file != first.file; });
    if (std::ranges::find(end, signals.end(), first.file, &WfdbSignal::file) != signals.end())
    {
      throw Error("{}: the signals of {} must stand on consecutive lines.", name, Excerpt(first.file));
    }
    WfdbFile file{ signals.first(end - signals.begin()), readData(first.file) };
    file.data.erase(0, first.offset);
    for (const WfdbSignal & signal : file.signals)
    {
      file.frameSamples += signal.perFrame;
      if (signal.format.number != first.format.number)
      {
        throw Error("{}: the signals of {} must have one format.", name, Excerpt(first.file));
      }
    }
    file.frames = WfdbSamplesIn(file.data.size(), first.format) / file.frameSamples;
    signals = signals.subspan(file.signals.size());
    files.push_back(std::move(file));
  }
  return files;
}
} // namespace

Ecg ParseWfdb(const std::string & name, std::string_view header,
              const std::function<std::string(const std::string &)> & readData)
{
  auto lines = SplitWords(header, "\r\n");
  std::erase_if(lines, [](std::string_view line) { return Trim(line).empty() || Trim(line).starts_with('#'); });
  auto record = SplitWords(lines.empty() ? "" : lines[0]);
  record.resize(4);                    // the name, the number of signals, the rate and the number of samples
  constexpr double usualRateHz = 250;  // the default of header(5)
  constexpr double leastRateHz = 1e-3; // keeps the times finite
  const double leads = ParseNumber(record[1]).value_or(0);
  const double rateHz = record[2].empty() ? usualRateHz : LeadingNumber(record[2]).value_or(0);
  const double stated = record[3].empty() ? 0 : ParseNumber(record[3]).value_or(-1);
  const bool hasLeads = leads >= 1 && leads <= limits::ecgLeads && leads < static_cast<double>(lines.size());
  const bool hasSamples = rateHz >= leastRateHz && stated >= 0 && stated * leads <= limits::samples;
  const bool hasSegments = record[0].find('/') != std::string_view::npos;
  if (!hasLeads || !hasSamples || hasSegments)
  {
    throw Error("{} is no WFDB header of one segment: it needs a line with the name, 1 to {} signals, the rate and up "
                "to {} samples, and a line for each signal.",
                name, limits::ecgLeads, limits::samples);
  }
  std::vector<WfdbSignal> signals(static_cast<std::size_t>(leads));
  std::transform(lines.begin() + 1, lines.begin() + 1 + std::ssize(signals), signals.begin(),
                 [&](std::string_view line) { return ParseWfdbSignal(name, line); });
  const std::size_t finest = std::ranges::max(signals, {}, &WfdbSignal::perFrame).perFrame;

  // Every file is checked before any is decoded: one false rate would have all the others interpolated to it.
  const auto files = ReadWfdbFiles(name, signals, readData);
  const std::size_t frames = stated >= 1 ? static_cast<std::size_t>(stated) : files.front().frames;
  for (const WfdbFile & file : files)
  {
    if (file.frames < frames || frames == 0)
    {
      throw Error("{}: {} is cut off. It holds {} of {} samples.", name, Excerpt(file.signals.front().file),
                  file.frames, frames);
    }
  }
  if (frames > limits::samples / finest / signals.size())
  {
    throw Error("{} has more than {} samples at the rate of its fastest signal.", name, limits::samples);
  }

  Ecg ecg;
  for (const WfdbFile & file : files)
  {
    std::size_t place = 0;
    for (const WfdbSignal & signal : file.signals)
    {
      const auto leadName = signal.name.empty() ? fmt::format("lead_{}", ecg.leads.size() + 1) : signal.name;
      auto values = WfdbValues(file.data, signal, place, file.frameSamples, frames);
      ecg.leads.push_back({ leadName, AtFinerRate(std::move(values), signal.perFrame, finest) });
      place += signal.perFrame;
    }
  }
  for (std::size_t sample = 0; sample < frames * finest; ++sample)
  {
    ecg.timesS.push_back(static_cast<double>(sample) / (rateHz * static_cast<double>(finest)));
  }
  return ecg;
}
} // namespace sono
