#pragma once

#include <string>
#include <vector>

namespace sono
{
/** An electrocardiogram as it was recorded: the rate need not be even, and there may be gaps. */
struct Ecg
{
  struct Lead
  {
    std::string name;
    std::vector<float> values = {}; // one for each time, in any unit; NaN where there is none
  };
  std::vector<double> timesS = {}; // ascending
  std::vector<Lead> leads = {};

  bool Empty() const { return timesS.empty() || leads.empty(); }

  /** Both ends included. */
  Ecg Between(double fromS, double toS) const;
  /** Adds the samples that are later than the last one here. */
  void Append(const Ecg & later);
};
} // namespace sono
