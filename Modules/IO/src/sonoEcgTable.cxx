#include "sonoEcgFile.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>

namespace sono
{
Ecg ParseEcgTable(const std::string & name, std::string_view text)
{
  const Table table(name, text, { "time_s" });
  Ecg ecg;
  for (const auto & column : table.Columns())
  {
    if (!column.empty() && !EqualIgnoringCase(column, "time_s") && !EqualIgnoringCase(column, "time s") &&
        table.HoldsNumbers(column))
    {
      ecg.leads.push_back({ column });
    }
  }
  if (ecg.leads.empty() || ecg.leads.size() > limits::ecgLeads)
  {
    throw Error("{} has {} columns of numbers beside time_s. An ECG has 1 to {} leads.", name, ecg.leads.size(),
                limits::ecgLeads);
  }
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const double timeS = table.Finite(row, "time_s");
    if (!ecg.timesS.empty() && timeS < ecg.timesS.back())
    {
      table.Reject(row, "time_s", "later than in the row above");
    }
    ecg.timesS.push_back(timeS);
    for (auto & lead : ecg.leads)
    {
      const double value = table.Number(row, lead.name).value_or(NAN);
      lead.values.push_back(std::abs(value) < 1e30 ? static_cast<float>(value) : NAN);
    }
  }
  return ecg;
}

void WriteEcgTable(const Ecg & ecg, const Path & path)
{
  std::vector<std::string> columns{ "time_s" };
  std::ranges::transform(ecg.leads, std::back_inserter(columns), &Ecg::Lead::name);
  TableWriter table(columns);
  for (std::size_t sample = 0; sample < ecg.timesS.size(); ++sample)
  {
    table.Add(ecg.timesS[sample]);
    for (const auto & lead : ecg.leads)
    {
      // Through text, so that 0.1f is written as 0.1.
      table.Add(std::isnan(lead.values[sample]) ? std::nullopt : ParseNumber(fmt::to_string(lead.values[sample])));
    }
  }
  table.Write(path);
}
} // namespace sono
