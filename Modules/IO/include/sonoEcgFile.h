#pragma once

#include "sonoEcg.h"
#include "sonoTable.h"
#include <functional>

namespace sono
{
/** The column time_s, ascending, and a column of numbers for each lead. Columns of text are passed over. */
Ecg ParseEcgTable(const std::string & name, std::string_view text);

void WriteEcgTable(const Ecg & ecg, const Path & path);

/** A table, a WFDB record (formats 212 and 16) by its name or either of its files, or a study.
 *  `opened` is told each file that it is read from. */
Ecg ReadEcg(
  const Path & path, const std::function<void(const Path &)> & opened = [](const Path &) {});
} // namespace sono
