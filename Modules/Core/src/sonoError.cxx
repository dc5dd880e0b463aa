#include "sonoError.h"

#include <cmath>

namespace sono
{
void RequirePositive(double value, std::string_view what)
{
  if (!std::isfinite(value) || value <= 0)
  {
    throw Error("{} is {:g}; it must be above 0.", what, value);
  }
}
} // namespace sono
