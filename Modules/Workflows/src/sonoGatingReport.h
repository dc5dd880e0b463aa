#pragma once

#include "sonoGatingFilter.h"
#include "sonoHtmlReport.h"

namespace sono
{
void AddGatingPlots(HtmlReport & page, const Sweep & gated, const Ecg & ecg, double ecgLatencyS,
                    const GatingOptions & options);
} // namespace sono
