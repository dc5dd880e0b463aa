#include "sonoNumpySweep.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoNpyFile.h"
#include "sonoRasterFrames.h"
#include "sonoSweepBundle.h"
#include "sonoZipArchive.h"

namespace sono
{
namespace
{
/** An axis this short is one of channels or of a matrix, since no ultrasound picture is so narrow. */
constexpr std::size_t mostNpyChannels = 4;

/** The array's axes as channels (if it has them), columns, rows and frames. */
std::pair<std::vector<std::size_t>, bool> NpyAxesOfFrames(const std::vector<std::size_t> & shape)
{
  const auto isShort = [&](std::size_t axis) { return shape[axis] <= mostNpyChannels; };
  switch (shape.size())
  {
    case 2:
      return { { 1, 0 }, false };
    case 3:
      return { { 2, 1, 0 }, isShort(2) };
    case 4:
      return { isShort(3) || !isShort(1) ? std::vector<std::size_t>{ 3, 2, 1, 0 }
                                         : std::vector<std::size_t>{ 1, 3, 2, 0 },
               true };
    default:
      return {};
  }
}

RasterHeader LayoutOfNpyFrames(const NpyHeader & array, const std::string & name)
{
  auto [order, hasChannels] = NpyAxesOfFrames(array.shape);
  RasterHeader layout;
  layout.sizes = array.shape;
  if (!array.firstAxisFastest)
  {
    std::ranges::reverse(layout.sizes);
    std::ranges::for_each(order, [&](std::size_t & axis) { axis = array.shape.size() - 1 - axis; });
  }
  layout.OrderAxes(order, hasChannels);
  layout.sizes.resize(3, 1);
  const auto [shortest, longest] = std::minmax(layout.sizes[0], layout.sizes[1]);
  if (shortest <= mostNpyChannels || layout.channels < 1 || layout.channels > static_cast<int>(mostNpyChannels))
  {
    const bool matrices = array.shape.size() >= 2 && array.shape.back() == 4 && array.shape.end()[-2] <= 4;
    throw Error("{} has the shape ({}){}. Frames are (frames, rows, columns), or (frames, rows, columns, 3) in colour.",
                name, fmt::join(array.shape, ", "), matrices ? ", as poses have" : "");
  }
  if (longest > limits::frameSide || layout.sizes[2] == 0 || layout.sizes[2] > limits::frames)
  {
    throw Error("{} has {} frames of {} x {} pixels. A sweep has 1 to {} frames, with sides of up to {} pixels.", name,
                layout.sizes[2], layout.sizes[0], layout.sizes[1], limits::frames, limits::frameSide);
  }
  layout.SetType(array.type);
  layout.bigEndian = array.bigEndian;
  layout.dataOffset = array.dataOffset;
  return layout;
}
} // namespace

Sweep::Pointer ReadNpySweep(const Path & path)
{
  const auto layout = LayoutOfNpyFrames(ReadNpyHeader(InputFile(path)), path);
  const FrameFormat format{ static_cast<int>(layout.sizes[0]), static_cast<int>(layout.sizes[1]), layout.channels,
                            layout.type };
  auto sweep = Sweep::FromPixels(std::make_shared<RasterFrames>(path, layout, format, layout.sizes[2], Flips{}));
  sweep->name = path.string();
  sweep->EditRecording().files = { path.string() };
  return sweep;
}

std::vector<Sweep::Pointer> ReadNpzSweeps(const Path & path)
{
  ZipArchive archive(path);
  const auto names = archive.Names(".npy");
  if (names.empty() || names.size() > limits::transforms)
  {
    throw Error("{} holds {} NumPy arrays, and must hold 1 to {}. Stack the frames into one array.", path.string(),
                names.size(), limits::transforms);
  }
  NamedSweeps stacks;
  NamedSweeps pictures;
  std::vector<std::string> faults;
  for (const auto & name : names)
  {
    const auto unpacked = archive.Unpack(name);
    try
    {
      const auto sweep = ReadNpySweep(unpacked);
      (sweep->frames.size() > 1 ? stacks : pictures).emplace_back(name.stem(), sweep);
    }
    catch (const Error & error)
    {
      faults.push_back(archive.Reword(error.what()));
    }
  }
  // Beside a stack of frames, a 2-D array is a table or a mask.
  const auto & sweeps = stacks.empty() ? pictures : stacks;
  if (sweeps.empty())
  {
    throw Error("{}", fmt::join(faults, " "));
  }
  std::vector<std::string> unused;
  for (const auto & name : names)
  {
    if (std::ranges::count(sweeps, name.stem().string(), &NamedSweeps::value_type::first) == 0)
    {
      unused.push_back(name.stem());
    }
  }
  if (!unused.empty())
  {
    sweeps[0].second->warnings.push_back(
      fmt::format("{}: only frames are read from it. Not used: {}.", path.string(), fmt::join(unused, ", ")));
  }
  return BundleSweeps(path, sweeps);
}
} // namespace sono
