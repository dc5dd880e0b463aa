#pragma once

#include "sonoGrowingVolume.h"
#include "sonoIgtlServer.h"

#include <condition_variable>
#include <deque>
#include <thread>

namespace sono
{
/** Grows a volume on a thread of its own, so that it never holds up the recording. */
class LiveCompounder
{
public:
  /** With a server, its clients get the volume as the IMAGE "Volume" once a second. */
  explicit LiveCompounder(const GrowingOptions & options, std::unique_ptr<IgtlServer> server = nullptr);

  /** Posed frames. They are passed over if the volume has fallen far behind. */
  void Add(Sweep::Pointer piece);

  /** Waits for the rest. False if frames were passed over, or after a fault. */
  bool Finish();

  /** Null while no voxel has a value. Any thread may ask. */
  Volume::Pointer Snapshot() const;
  /** Why the volume stopped growing, if it did. */
  std::string Fault() const;

private:
  void Run(const std::stop_token & stop);
  void Serve();

  mutable std::mutex m_VolumeMutex;
  GrowingVolume m_Volume;
  std::unique_ptr<IgtlServer> m_Server;
  PixelType m_Type = PixelType::Float;
  mutable std::mutex m_Mutex;
  std::condition_variable_any m_Arrived;
  std::deque<Sweep::Pointer> m_Pieces;
  std::size_t m_Bytes = 0;
  bool m_Complete = true;
  std::string m_Fault;
  std::jthread m_Thread;
};
} // namespace sono
