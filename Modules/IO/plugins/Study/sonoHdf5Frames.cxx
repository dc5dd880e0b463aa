#include "sonoHdf5Frames.h"

#include "sonoLimits.h"

#include <isa-l/igzip_lib.h>

#include <mutex>

namespace sono
{
namespace
{
class StudyFrames : public FrameSource
{
public:
  StudyFrames(const FrameFormat & format, std::size_t count, Hdf5Array array, std::string name)
    : FrameSource(format, count)
    , m_Array(std::move(array))
    , m_Name(std::move(name))
  {
    const Hdf5Id creation = H5Dget_create_plist(m_Array.Id());
    Hdf5Shape chunk(m_Array.Shape().size());
    auto frame = m_Array.Shape();
    frame[0] = 1;
    m_PackedByFrame =
      H5Pget_nfilters(creation) == 1 &&
      H5Pget_filter2(creation, 0, nullptr, nullptr, nullptr, 0, nullptr, nullptr) == H5Z_FILTER_DEFLATE &&
      H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data()) > 0 && chunk == frame &&
      H5Tequal(Hdf5Id(H5Dget_type(m_Array.Id())), Hdf5TypeOf(format.type)) > 0;
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    try
    {
      if (!m_PackedByFrame || !Unpack(frame, pixels))
      {
        const auto lock = Lock();
        m_Array.Read(Hdf5TypeOf(Format().type), frame, 1, pixels.data());
      }
    }
    catch (const Hdf5Fault & fault)
    {
      throw Error("{}: frame {} is damaged: {}.", m_Name, frame, fault.what());
    }
  }

private:
  /** Not every build of the library is safe for threads. */
  static std::unique_lock<std::mutex> Lock()
  {
    static std::mutex mutex;
    std::unique_lock lock(mutex);
    QuietenHdf5();
    return lock;
  }

  /** Faster than the library's filter, and outside its lock. Returns false if the library must read the chunk instead.
   */
  bool Unpack(std::size_t frame, std::span<std::byte> pixels) const
  {
    Hdf5Shape place(m_Array.Shape().size());
    place[0] = frame;
    auto lock = Lock();
    const std::size_t mostBytes = 2 * pixels.size() + 1024; // far more than deflate ever makes of a frame
    hsize_t bytes = 0;
    if (H5Dget_chunk_storage_size(m_Array.Id(), place.data(), &bytes) < 0 || bytes == 0 || bytes > mostBytes)
    {
      return false;
    }
    std::vector<std::uint8_t> packed(bytes);
    std::uint32_t skippedFilters = 0;
    CheckHdf5(H5Dread_chunk(m_Array.Id(), H5P_DEFAULT, place.data(), &skippedFilters, packed.data()));
    lock.unlock();
    const auto state = std::make_unique<inflate_state>();
    isal_inflate_init(state.get());
    state->crc_flag = ISAL_ZLIB;
    state->next_in = packed.data();
    state->avail_in = packed.size();
    state->next_out = reinterpret_cast<std::uint8_t *>(pixels.data());
    state->avail_out = pixels.size();
    if (skippedFilters == 0 && (isal_inflate_stateless(state.get()) != ISAL_DECOMP_OK || state->avail_out > 0))
    {
      throw Hdf5Fault("its checksum or length is wrong");
    }
    return skippedFilters == 0;
  }

  Hdf5Array m_Array;
  std::string m_Name;
  bool m_PackedByFrame;
};

PixelType PixelTypeOf(const Hdf5Array & array)
{
  const Hdf5Id native = H5Tget_native_type(Hdf5Id(H5Dget_type(array.Id())), H5T_DIR_ASCEND);
  for (const auto & [word, type] : PixelTypeNames())
  {
    if (H5Tequal(native, Hdf5TypeOf(type)) > 0)
    {
      return type;
    }
  }
  if (H5Tget_class(native) == H5T_INTEGER || H5Tget_class(native) == H5T_FLOAT)
  {
    return PixelType::Double; // the library converts 64-bit integers and half floats
  }
  throw Hdf5Fault("the frames' type must be one of {}", PixelTypeNames().List());
}
} // namespace

std::shared_ptr<const FrameSource> Hdf5FramesOf(hid_t group, std::size_t count, const std::string & name)
{
  const auto array = Hdf5Array::Open(group, "frames", 3, 4);
  if (!array)
  {
    return std::make_shared<MemoryFrames>(FrameFormat{}, count);
  }
  auto shape = array->Shape();
  shape.resize(4, 1);
  if (shape[0] < count || std::max(shape[1], shape[2]) > limits::frameSide || shape[3] > 4 ||
      shape[1] * shape[2] * shape[3] == 0)
  {
    throw Hdf5Fault("frames has the shape {} for {} frames; sides have 1 to {} pixels, in up to 4 channels",
                    fmt::join(array->Shape(), " x "), count, limits::frameSide);
  }
  const FrameFormat format{ static_cast<int>(shape[2]), static_cast<int>(shape[1]), static_cast<int>(shape[3]),
                            PixelTypeOf(*array) };
  return std::make_shared<StudyFrames>(format, count, *array, name);
}
} // namespace sono
