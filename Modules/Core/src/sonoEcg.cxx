#include "sonoEcg.h"

#include <algorithm>
#include <cmath>

namespace sono
{
Ecg Ecg::Between(double fromS, double toS) const
{
  const auto first = std::ranges::lower_bound(timesS, fromS) - timesS.begin();
  const auto end = std::max(first, std::ranges::upper_bound(timesS, toS) - timesS.begin());
  Ecg part{ { timesS.begin() + first, timesS.begin() + end } };
  for (const auto & [name, values] : leads)
  {
    part.leads.push_back({ name, { values.begin() + first, values.begin() + end } });
  }
  return part;
}

void Ecg::Append(const Ecg & later)
{
  const auto first = timesS.empty() ? 0 : std::ranges::upper_bound(later.timesS, timesS.back()) - later.timesS.begin();
  for (std::size_t lead = 0; lead < later.leads.size(); ++lead)
  {
    if (lead == leads.size())
    {
      leads.push_back({ later.leads[lead].name, std::vector<float>(timesS.size(), NAN) });
    }
    leads[lead].values.insert(leads[lead].values.end(), later.leads[lead].values.begin() + first,
                              later.leads[lead].values.end());
  }
  timesS.insert(timesS.end(), later.timesS.begin() + first, later.timesS.end());
  std::ranges::for_each(leads, [&](Lead & lead) { lead.values.resize(timesS.size(), NAN); });
}
} // namespace sono
