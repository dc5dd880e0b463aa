#pragma once

#include "sonoEcg.h"

#include <functional>

namespace sono
{
/** A record of PhysioNet's WFDB in any uncompressed format, from its header. `readData` gives a signal file by name.
 *  All leads come at the rate of the fastest. */
Ecg ParseWfdb(const std::string & name, std::string_view header,
              const std::function<std::string(const std::string &)> & readData);
} // namespace sono
