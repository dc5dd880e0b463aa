#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace sono
{
struct Figure
{
  enum Sense
  {
    AtMost,
    AtLeast
  };

  std::string name; // with its unit
  double value;     // NaN if it could not be measured
  Sense sense;
  double bar;
  std::string fault = {}; // why it could not

  bool Holds() const { return sense == AtMost ? value <= bar : value >= bar; }
};

struct ValidationOptions
{
  std::uint64_t seed = 1;
  double spoilMm = 0;     // noise added to every tracked pose, to show that the bars can fail
  std::string only = {};  // runs just the group of this name
  std::size_t necks = 40; // on which the intervals of automatic vessel measures are tried
};

/** Runs the product's methods on simulated phantoms, and reports each figure as it is measured. */
void Validate(const ValidationOptions & options, const std::function<void(const Figure &)> & report);

/** "carotid, tube, ..." */
std::string ListValidationGroups();
} // namespace sono
