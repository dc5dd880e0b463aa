#pragma once

#include "sonoEcg.h"

#include <functional>

namespace sono
{
/** A record of PhysioNet's WFDB in the formats 212 and 16, from its header. `readData` gives a signal file by name. */
Ecg ParseWfdb(const std::string & name, std::string_view header,
              const std::function<std::string(const std::string &)> & readData);
} // namespace sono
