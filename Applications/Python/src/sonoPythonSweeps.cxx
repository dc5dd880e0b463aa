#include "sonoPython.h"

#include "sonoSweepFile.h"
#include "sonoTracking.h"

namespace sono::python
{
namespace
{
/** Frames in a NumPy array, which is not copied. */
class ArrayFrames : public FrameSource
{
public:
  ArrayFrames(const FrameFormat & format, const py::array & frames)
    : FrameSource(format, frames.shape(0))
    , m_Array(frames)
    , m_Bytes(static_cast<const std::byte *>(frames.data()))
  {
  }
  ArrayFrames(const ArrayFrames &) = delete;
  ArrayFrames & operator=(const ArrayFrames &) = delete;
  ~ArrayFrames() override // NOLINT(bugprone-exception-escape): taking the lock fails only if Python has ended
  {
    const py::gil_scoped_acquire lock; // the last sweep may end during a job
    m_Array = py::object();
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    std::copy_n(m_Bytes + frame * Format().Bytes(), Format().Bytes(), pixels.begin());
  }
  const py::object & Array() const { return m_Array; }

private:
  py::object m_Array;
  const std::byte * m_Bytes;
};

py::dtype DtypeOf(PixelType type)
{
  return VisitPixelType(type, [](auto zero) { return py::dtype::of<decltype(zero)>(); });
}

FrameFormat FormatOf(const py::array & frames)
{
  const auto & types = PixelTypeNames();
  const auto type =
    std::ranges::find_if(types, [&](const auto & entry) { return DtypeOf(entry.second).equal(frames.dtype()); });
  if (type == types.end() || frames.ndim() < 3 || frames.ndim() > 4 || (frames.flags() & py::array::c_style) == 0)
  {
    throw OptionError("frames must be a contiguous array of frames x rows x columns.");
  }
  return { static_cast<int>(frames.shape(2)), static_cast<int>(frames.shape(1)),
           frames.ndim() == 4 ? static_cast<int>(frames.shape(3)) : 1, type->second };
}

/** A matrix of NaN is no pose. */
std::vector<std::optional<Pose>> PosesIn(const Doubles & matrices, std::size_t frames)
{
  if (static_cast<std::size_t>(matrices.size()) != 16 * frames)
  {
    throw OptionError("There must be a 4 x 4 matrix for each of the {} frames.", frames);
  }
  std::vector<std::optional<Pose>> poses(frames);
  for (std::size_t frame = 0; frame < frames; ++frame)
  {
    const Pose pose = PoseOf(matrices.data() + 16 * frame);
    poses[frame] = pose.matrix().allFinite() ? std::optional(pose) : std::nullopt;
  }
  return poses;
}

void SetPoses(Sweep & sweep, const Doubles & matrices)
{
  const auto poses = PosesIn(matrices, sweep.frames.size());
  for (std::size_t index = 0; index < poses.size(); ++index)
  {
    if (!poses[index])
    {
      sweep.frames[index].LeaveOut(FrameStatus::NoPose, "the frame's pose is not valid");
    }
    else if (const auto defect = FindDefect(*poses[index], true))
    {
      throw OptionError("poses[{}] {}.", index, *defect);
    }
    else
    {
      sweep.frames[index].imageToWorld = WithNormalColumn(*poses[index]);
    }
  }
}

void AddTrack(Sweep & sweep, const std::string & text, const Doubles & matrices)
{
  const auto name = TransformName::Parse(text);
  if (!name)
  {
    throw OptionError("transforms has \"{}\". A name is two coordinate frames with To between them.", Excerpt(text));
  }
  PoseTrack & track = sweep.EditRecording().tracks[*name];
  track.timesS = FrameTimesOf(sweep);
  for (const auto & pose : PosesIn(matrices, sweep.frames.size()))
  {
    track.samples.push_back({ pose.value_or(Pose::Identity()), pose ? ToolStatus::Ok : ToolStatus::Invalid });
  }
}

Thing MakeSweep(const py::array & frames, const std::optional<Doubles> & poses,
                const std::optional<std::vector<double>> & timesS, const std::optional<std::array<double, 2>> & pixelMm,
                const std::map<std::string, Doubles> & transforms, const std::string & name)
{
  const auto sweep = Sweep::FromPixels(std::make_shared<ArrayFrames>(FormatOf(frames), frames));
  sweep->name = name;
  if (timesS)
  {
    SetFrameTimes(*sweep, *timesS);
  }
  if (poses)
  {
    SetPoses(*sweep, *poses);
  }
  if (pixelMm)
  {
    sweep->EditRecording().pixelSizeMm = Vector2(pixelMm->data());
  }
  std::ranges::for_each(transforms, [&](const auto & entry) { AddTrack(*sweep, entry.first, entry.second); });
  return { Sweep::ConstPointer(sweep) };
}

const Sweep & SweepIn(const Thing & thing)
{
  return *std::any_cast<const Sweep::ConstPointer &>(thing.held);
}

py::object FramesOf(const Thing & thing)
{
  const FrameSource & source = *SweepIn(thing).pixels;
  if (const auto * shared = dynamic_cast<const ArrayFrames *>(&source))
  {
    return shared->Array();
  }
  const FrameFormat & format = source.Format();
  std::vector<py::ssize_t> shape{ static_cast<py::ssize_t>(source.Count()), format.rows, format.columns,
                                  format.channels };
  shape.resize(format.channels > 1 ? 4 : 3);
  py::array frames(DtypeOf(format.type), shape);
  auto * bytes = static_cast<std::byte *>(frames.mutable_data());
  {
    const py::gil_scoped_release unlock;
    ParallelFor(source.Count(),
                [&](std::size_t frame) {
                  source.Read(frame, { bytes + frame * format.Bytes(), format.Bytes() });
                });
    source.Verify();
  }
  return frames;
}

py::dict DescribeSweep(const Thing & thing)
{
  const Sweep & sweep = SweepIn(thing);
  PoseTable poses;
  for (const Frame & frame : sweep.frames)
  {
    poses.push_back({ .storedToWorld = frame.IsUsable() ? frame.imageToWorld : std::nullopt });
  }
  const auto pixelMm = sweep.PosedFrames().empty() ? sweep.recording->pixelSizeMm : sweep.PosedPixelSizeMm();
  py::dict described;
  described["name"] = TextOf(sweep.name);
  described["poses"] = ArrayOf(poses);
  described["times"] = FrameTimesOf(sweep);
  described["pixel_size"] = pixelMm ? py::object(py::make_tuple(pixelMm->x(), pixelMm->y())) : py::none();
  return described;
}
} // namespace

py::object Wrapped(const Sweep::Pointer & sweep)
{
  return py::module_::import("sonoweave._sweep").attr("wrap_sweep")(Thing{ Sweep::ConstPointer(sweep) });
}

void BindSweeps(py::module_ & module)
{
  module.def("make_sweep", MakeSweep);
  module.def(
    "read_sweep", [](const std::string & path) { return Thing{ Sweep::ConstPointer(ReadSweep(path)) }; },
    py::call_guard<py::gil_scoped_release>());
  module.def("frames_of", FramesOf);
  module.def("describe_sweep", DescribeSweep);
  module.def("poses_of", [](const Thing & sweep) { return Thing{ PosesOf(SweepIn(sweep), "") }; });
}
} // namespace sono::python
