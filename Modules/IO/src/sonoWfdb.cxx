#include "sonoWfdb.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>

namespace sono
{
namespace
{
struct WfdbSignal
{
  std::string file;
  bool packed = false;
  std::size_t offset = 0;
  double gain = 200;
  double baseline = 0;
  std::string name = {};
};

/** The number at the start of a field such as "200(1024)/mV". */
std::optional<double> LeadingNumber(std::string_view field)
{
  const auto number = ParseNumber(field.substr(0, field.find_first_of("(/)")));
  return number && std::isfinite(*number) ? number : std::nullopt;
}

WfdbSignal ParseWfdbSignal(const std::string & name, std::string_view line)
{
  auto words = SplitWords(line);
  words.resize(std::max<std::size_t>(words.size(), 8));
  const auto plus = words[1].find('+');
  const auto format = words[1].substr(0, plus);
  const double offset = plus == std::string_view::npos ? 0 : LeadingNumber(words[1].substr(plus + 1)).value_or(-1);
  if ((format != "212" && format != "16") || offset < 0 || offset > 1e9)
  {
    throw Error("{}: a signal has the format \"{}\". Sonoweave reads 212 and 16.", name, Excerpt(words[1]));
  }
  if (words[0].find('/') != std::string_view::npos)
  {
    throw Error("{}: the signal file \"{}\" must lie beside its header.", name, Excerpt(words[0]));
  }
  WfdbSignal signal{ std::string(words[0]), format == "212", static_cast<std::size_t>(offset) };
  const double gain = LeadingNumber(words[2]).value_or(0);
  signal.gain = std::abs(gain) > 1e-9 ? gain : signal.gain;
  const auto bracket = words[2].find('(');
  signal.baseline = std::clamp(
    LeadingNumber(bracket == std::string_view::npos ? words[4] : words[2].substr(bracket + 1)).value_or(0), -1e9, 1e9);
  signal.name = fmt::format("{}", fmt::join(words.begin() + 8, words.end(), " "));
  return signal;
}

/** Nothing for the lowest value, which marks a sample as invalid. */
std::optional<int> WfdbSample(std::string_view data, std::size_t index, bool packed)
{
  const auto byte = [&](std::size_t at) { return static_cast<int>(static_cast<unsigned char>(data[at])); };
  const std::size_t pair = index / 2 * 3;
  const int bits = !packed          ? byte(2 * index) | byte(2 * index + 1) << 8
                   : index % 2 == 0 ? byte(pair) | (byte(pair + 1) & 0x0F) << 8
                                    : byte(pair + 2) | (byte(pair + 1) & 0xF0) << 4;
  const int sign = packed ? 1 << 11 : 1 << 15;
  return bits == sign ? std::nullopt : std::optional((bits ^ sign) - sign);
}
} // namespace

Ecg ParseWfdb(const std::string & name, std::string_view header,
              const std::function<std::string(const std::string &)> & readData)
{
  auto lines = SplitWords(header, "\r\n");
  std::erase_if(lines, [](std::string_view line) { return Trim(line).empty() || Trim(line).starts_with('#'); });
  auto record = SplitWords(lines.empty() ? "" : lines[0]);
  record.resize(4);
  const double leads = ParseNumber(record[1]).value_or(0);
  const double rateHz = record[2].empty() ? 250 : LeadingNumber(record[2]).value_or(0);
  const double stated = record[3].empty() ? 0 : ParseNumber(record[3]).value_or(-1);
  if (!(leads >= 1 && leads <= limits::ecgLeads && leads < static_cast<double>(lines.size()) && rateHz >= 1e-3 &&
        stated >= 0 && stated * leads <= limits::samples) ||
      record[0].find('/') != std::string_view::npos)
  {
    throw Error("{} is no WFDB header of one segment: it needs a line with the name, 1 to {} signals, the rate and up "
                "to {} samples, and a line for each signal.",
                name, limits::ecgLeads, limits::samples);
  }
  std::vector<WfdbSignal> signals(static_cast<std::size_t>(leads));
  std::transform(lines.begin() + 1, lines.begin() + 1 + std::ssize(signals), signals.begin(),
                 [&](std::string_view line) { return ParseWfdbSignal(name, line); });

  Ecg ecg;
  auto count = static_cast<std::size_t>(stated);
  // The signals of one file stand on consecutive lines, and their samples alternate.
  for (auto first = signals.begin(); first != signals.end();)
  {
    const auto end =
      std::find_if(first, signals.end(), [&](const WfdbSignal & signal) { return signal.file != first->file; });
    const std::string bytes = readData(first->file);
    const auto data = std::string_view(bytes).substr(std::min(bytes.size(), first->offset));
    const std::size_t held = (first->packed ? data.size() * 2 / 3 : data.size() / 2) / (end - first);
    count = count > 0 ? count : held;
    if (held < count || count == 0)
    {
      throw Error("{}: {} is cut off. It holds {} of {} samples.", name, Excerpt(first->file), held, count);
    }
    for (auto signal = first; signal != end; ++signal)
    {
      auto & lead = ecg.leads.emplace_back(
        Ecg::Lead{ signal->name.empty() ? fmt::format("lead_{}", ecg.leads.size() + 1) : signal->name });
      for (std::size_t sample = 0; sample < count; ++sample)
      {
        const auto value = WfdbSample(data, sample * (end - first) + (signal - first), first->packed);
        lead.values.push_back(value ? static_cast<float>((*value - signal->baseline) / signal->gain) : NAN);
      }
    }
    first = end;
  }
  for (std::size_t sample = 0; sample < count; ++sample)
  {
    ecg.timesS.push_back(static_cast<double>(sample) / rateHz);
  }
  return ecg;
}
} // namespace sono
