#pragma once

#include "sonoFiles.h"
#include "sonoSpeckleCurves.h"

namespace sono
{
SpeckleCurves ParseSpeckleCurves(const std::string & name, std::string_view text);
void WriteSpeckleCurves(const SpeckleCurves & curves, const Path & path);
} // namespace sono
