#pragma once

#include <cstddef>

/** Far above real use. Input beyond them is refused before anything is allocated for it. */
namespace sono::limits
{
constexpr std::size_t frames = 2'000'000;
constexpr int frameSide = 16'384;
constexpr int volumeSide = 32'768;
constexpr std::size_t transforms = 64;
constexpr std::size_t sweepsInStudy = 10'000;
constexpr std::size_t samples = 200'000'000; // of a tracker or an ECG
constexpr std::size_t ecgLeads = 32;
constexpr std::size_t dicomFileBytes = std::size_t{ 16 } << 30;
constexpr std::size_t headerLineBytes = std::size_t{ 1 } << 20;
constexpr std::size_t textFileBytes = std::size_t{ 1 } << 30;
} // namespace sono::limits
