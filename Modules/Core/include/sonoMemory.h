#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace sono
{
/** What this process can still allocate: the least of the machine's free memory and its own limits. */
double AvailableBytes();

/** Throws, naming `what`, if that many bytes are not available. */
void RequireMemory(double bytes, std::string_view what);

std::string DescribeBytes(double bytes);

} // namespace sono
