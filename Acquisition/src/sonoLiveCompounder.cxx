#include "sonoLiveCompounder.h"
#include "sonoIgtlCodec.h"

namespace sono
{
LiveCompounder::LiveCompounder(const GrowingOptions & options, std::unique_ptr<IgtlServer> server)
  : m_Volume(options)
  , m_Server(std::move(server))
  , m_Thread([this](const std::stop_token & stop) { Run(stop); })
{
}

void LiveCompounder::Add(Sweep::Pointer piece)
{
  constexpr std::size_t mostBytes = std::size_t{ 256 } << 20; // of waiting frames: as much as a source's buffer holds
  const std::scoped_lock lock(m_Mutex);
  if (m_Bytes > mostBytes || !m_Fault.empty())
  {
    m_Complete = false;
    return;
  }
  m_Bytes += piece->frames.size() * piece->Format().Bytes();
  m_Pieces.push_back(std::move(piece));
  m_Arrived.notify_one();
}

void LiveCompounder::Serve()
{
  const auto volume = m_Server && m_Server->Clients() > 0 ? Snapshot() : nullptr;
  if (volume)
  {
    const Grid grid = Grid::Of(*volume);
    std::vector<std::byte> stored(grid.Voxels() * BytesOf(m_Type));
    StoreAs(m_Type, VoxelsOf(*volume), stored.data());
    // 3D Slicer takes a volume's file as LPS, and a message as RAS whatever its flag says.
    const Pose indexToRas = Pose(Eigen::Scaling(-1.0, -1.0, 1.0)) * grid.IndexToWorld();
    m_Server->Send(EncodeIgtlImage(
      "Volume", std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count(),
      { grid.size.x(), grid.size.y(), 1, m_Type }, grid.size.z(), indexToRas, stored));
  }
}

void LiveCompounder::Run(const std::stop_token & stop)
{
  using namespace std::chrono_literals;
  constexpr auto servingInterval = 1s;
  constexpr auto longestWait = 200ms; // so that clients are served while no frames come
  try
  {
    for (auto served = std::chrono::steady_clock::now();;)
    {
      std::unique_lock lock(m_Mutex);
      Sweep::Pointer piece;
      if (m_Arrived.wait_for(lock, stop, longestWait, [&] { return !m_Pieces.empty(); }))
      {
        piece = m_Pieces.front();
        m_Pieces.pop_front();
        m_Bytes -= piece->frames.size() * piece->Format().Bytes();
      }
      lock.unlock();
      if (piece)
      {
        m_Type = piece->Format().type;
        const std::scoped_lock changing(m_VolumeMutex);
        m_Volume.Add(*piece);
      }
      else if (stop.stop_requested())
      {
        Serve();
        return;
      }
      if (std::chrono::steady_clock::now() > served + servingInterval)
      {
        Serve();
        served = std::chrono::steady_clock::now();
      }
    }
  }
  catch (const std::exception & error)
  {
    const std::scoped_lock lock(m_Mutex);
    m_Fault = error.what();
    m_Complete = false;
  }
}

bool LiveCompounder::Finish()
{
  m_Thread = {};
  return m_Complete;
}

Volume::Pointer LiveCompounder::Snapshot() const
{
  const std::scoped_lock lock(m_VolumeMutex);
  return m_Volume.Snapshot();
}

std::string LiveCompounder::Fault() const
{
  const std::scoped_lock lock(m_Mutex);
  return m_Fault;
}
} // namespace sono
