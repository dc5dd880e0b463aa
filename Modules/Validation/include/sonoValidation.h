#pragma once

#include "sonoContext.h"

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
  std::size_t seeds = 1;  // from `seed` on. With several, each figure is the worst of them
};

struct ValidationResult : Findings
{
  std::vector<Figure> measured = {};
};

/** Runs the other workflows on simulated phantoms. `show` is told each line of the table as it is measured. */
ValidationResult Validate(const ValidationOptions & options, Context & context,
                          const std::function<void(const std::string &)> & show = nullptr);

/** "carotid, tube, ..." */
std::string ListValidationGroups();
} // namespace sono
