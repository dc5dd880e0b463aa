#pragma once

#include "sonoIgtlServer.h"
#include "sonoPrepareSweep.h"
#include "sonoSweep.h"

namespace sono
{
struct ReplayOptions
{
  double speed = 1; // 0 is as fast as the clients take it
  bool loop = false;
  std::size_t clients = 1; // to wait for before the start
};

/** Serves a sweep's images, valid transforms, calibration and ECG with their own times, as a PlusServer would. Returns
 * the number of frames sent. `progress` is called often, and may throw to stop it. */
std::size_t Replay(
  const Sweep & sweep, IgtlServer & server, const ReplayOptions & options, const Progress & progress = [](double) {});

/** With the poses of the options in it, and that ECG if one is given. */
Sweep::Pointer PrepareReplay(const SweepSource & source, const InputOptions & options, const FileOr<Ecg> & ecg,
                             Context & context);
} // namespace sono
