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

/** On x86-64, and on ARM with its usual pages. */
constexpr std::size_t hugePageBytes = std::size_t{ 2 } << 20;

/** For memory that has not been touched yet, from the start of a page. The system may ignore the hint. */
void AskForHugePages(void * start, std::size_t bytes);

} // namespace sono
