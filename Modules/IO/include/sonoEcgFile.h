#pragma once

#include "sonoEcg.h"
#include "sonoTable.h"

namespace sono
{
/** The column time_s, ascending, and a column of numbers for each lead. Columns of text are passed over. */
Ecg ParseEcgTable(const std::string & name, std::string_view text);

void WriteEcgTable(const Ecg & ecg, const Path & path);

/** A table, a WFDB record (formats 212 and 16) by its name or either of its files, or a study. */
Ecg ReadEcg(const Path & path);
} // namespace sono
