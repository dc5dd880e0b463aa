#include "sonoCustusFolder.h"

#include "sonoCustusLists.h"
#include "sonoError.h"
#include "sonoFrameFiles.h"
#include "sonoFrameList.h"
#include "sonoLimits.h"
#include "sonoRasterSeries.h"
#include "sonoTracking.h"

#include <charconv>

// The layout is that of CustusX's UsReconstructionFileMaker. Its manual puts a pose's origin in the lower left corner,
// but its code writes the upper left one, which is the first pixel.
namespace sono
{
namespace
{
using CustusFrames = std::map<std::size_t, Path>;
using CustusPictures = std::vector<std::optional<RasterPicture>>;

/** The 12 of NAME_12.mhd. Nothing for any other kind of name. */
std::optional<std::size_t> CustusFrameNumber(const Path & path)
{
  const auto stem = path.stem().string();
  const auto cut = stem.rfind('_');
  if (ExtensionOf(path) != ".mhd" || stem.starts_with('.') || cut == stem.npos)
  {
    return std::nullopt;
  }
  std::size_t number = 0;
  const char * stemEnd = stem.data() + stem.size();
  const auto [end, fault] = std::from_chars(stem.data() + cut + 1, stemEnd, number);
  return fault == std::errc{} && end == stemEnd ? std::optional(number) : std::nullopt;
}

/** By their NAME. Beside pictures or DICOM files, MetaImage files count only if they have times. */
std::map<std::string, CustusFrames> ListCustusFrames(const Path & folder)
{
  std::map<std::string, CustusFrames> streams;
  std::vector<Path> others;
  std::error_code ignored;
  for (const auto & entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, ignored))
  {
    const auto path = folder / entry.path().filename();
    if (const auto number = CustusFrameNumber(path))
    {
      const auto stem = path.stem().string();
      const auto [known, isNew] = streams[stem.substr(0, stem.rfind('_'))].emplace(*number, path);
      if (!isNew)
      {
        throw Error("{} and {} are both frame {}.", known->second.string(), path.filename().string(), *number);
      }
    }
    else if (entry.is_regular_file(ignored))
    {
      others.push_back(path);
    }
  }
  std::erase_if(streams,
                [&](const auto & stream)
                {
                  return !std::filesystem::exists(folder / (stream.first + ".fts"), ignored) &&
                         (stream.second.size() == 1 || std::ranges::any_of(others, IsFrameFile));
                });
  return streams;
}

/** With a gap for each file that is missing. `listed` is the number of frames in the file `list`, if there is one. */
CustusPictures OpenCustusPictures(const CustusFrames & files, std::optional<std::size_t> listed, const Path & list)
{
  const auto & [last, lastFile] = *files.rbegin();
  const std::size_t first = listed ? 0 : files.begin()->first;
  if (listed && last >= *listed)
  {
    throw Error("{} lists {} frames, which count from 0, but there is a {}.", list.string(), *listed,
                lastFile.filename().string());
  }
  const std::size_t count = listed.value_or(std::min(last - first, limits::frames) + 1);
  constexpr std::size_t mostFramesForEachFile = 100; // sparser numbers are times or codes
  if (count > limits::frames || count > mostFramesForEachFile * files.size())
  {
    throw Error("{}: only {} of the frames up to number {} have a file.", lastFile.parent_path().string(), files.size(),
                listed ? count - 1 : last);
  }
  CustusPictures pictures(count);
  for (const auto & [number, path] : files)
  {
    pictures[number - first].emplace(path);
  }
  return pictures;
}

Vector2 CustusPixelSizeMm(const RasterPicture & picture)
{
  const auto & spacing = picture.header.spacing;
  if (spacing.size() < 2 || !Vector2(spacing.data()).allFinite() || Vector2(spacing.data()).minCoeff() <= 0)
  {
    throw Error("{} lacks the size of its pixels: two numbers above 0 in ElementSpacing.", picture.path.string());
  }
  return Vector2(spacing.data());
}

/** The poses of the list count; without one, those of the frames' headers. */
PoseTrack CustusTrack(const CustusPictures & pictures, const std::vector<Pose> & listed, const Path & list,
                      std::vector<std::string> & warnings)
{
  constexpr double sameCornerMm = 0.1; // both are written with six digits
  PoseTrack track{ std::vector<ToolSample>(pictures.size()), std::vector<double>(pictures.size(), NAN) };
  std::vector<std::size_t> disputed;
  for (std::size_t index = 0; index < pictures.size(); ++index)
  {
    const auto & picture = pictures[index];
    if (!picture)
    {
      continue;
    }
    const Vector2 sizeMm = CustusPixelSizeMm(*picture);
    const Pose scale(Eigen::Scaling(Vector3(sizeMm.x(), sizeMm.y(), 1)));
    const auto & own = picture->header.indexToWorld;
    const auto pose = listed.empty() ? own : std::optional<Pose>(listed[index] * scale);
    if (!pose)
    {
      continue;
    }
    track.samples[index] = { FindDefect(*pose, true) ? *pose : WithNormalColumn(*pose), ToolStatus::Ok };
    const auto differs = [&](const Vector3 & corner) { return (*own * corner - *pose * corner).norm() > sameCornerMm; };
    if (own && std::ranges::any_of(Rectangle{ 0, 0, picture->format.columns, picture->format.rows }.Corners(), differs))
    {
      disputed.push_back(index);
    }
  }
  if (!disputed.empty())
  {
    warnings.push_back(fmt::format("{}: its poses are used, but the header of {} holds another.", list.string(),
                                   DescribeFrames(disputed)));
  }
  return track;
}

void ApplyCustusMask(const Path & path, Sweep & sweep)
{
  const Plane mask = FramesOfPictures({ RasterPicture(path) })->ReadGrey(0);
  const auto weights = std::make_shared<PixelWeights>(mask.columns, mask.rows);
  std::ranges::transform(mask.values, weights->values.begin(), [](float value) { return value > 0 ? fullWeight : 0; });
  if (mask.columns != sweep.Format().columns || mask.rows != sweep.Format().rows || BoundsOf(*weights).Empty())
  {
    sweep.warnings.push_back(fmt::format("{} is not used: it is empty, or has not the frames' size.", path.string()));
    return;
  }
  sweep.mask = { BoundsOf(*weights), weights };
}

Sweep::Pointer ReadCustusStream(const std::string & base, const CustusFrames & files)
{
  Recording recording;
  const auto noteIfExists = [&](const std::string & path)
  {
    const bool exists = std::filesystem::exists(path);
    if (exists)
    {
      recording.files.push_back(path);
    }
    return exists;
  };
  const auto timesFile = base + ".fts";
  const auto posesFile = base + ".fp";
  const bool timed = noteIfExists(timesFile);
  const bool posed = noteIfExists(posesFile);
  const bool masked = noteIfExists(base + ".mask.mhd");
  const auto timesS = timed ? ParseCustusTimesS(timesFile, ReadText(timesFile)) : std::vector<double>{};
  const auto poses = posed ? ParseCustusPoses(posesFile, ReadText(posesFile)) : std::vector<Pose>{};
  if (timed && posed && timesS.size() != poses.size())
  {
    throw Error("{} has {} poses for the {} times of {}.", posesFile, poses.size(), timesS.size(), timesFile);
  }
  const auto pictures =
    OpenCustusPictures(files, timed || posed ? std::optional(std::max(timesS.size(), poses.size())) : std::nullopt,
                       timed ? timesFile : posesFile);

  auto sweep = Sweep::FromPixels(FramesOfPictures(pictures));
  auto track = CustusTrack(pictures, poses, posesFile, sweep->warnings);
  recording.frameFields.resize(pictures.size());
  for (std::size_t index = 0; index < pictures.size(); ++index)
  {
    if (timed && std::isfinite(timesS[index]))
    {
      sweep->frames[index].timeS = track.timesS[index] = timesS[index];
    }
    if (const auto & picture = pictures[index])
    {
      recording.files.insert(recording.files.end(), { picture->path, DataPathOf(picture->header, picture->path) });
      recording.frameFields[index].emplace_back(fileNameField, picture->path.filename());
      recording.pixelSizeMm = recording.pixelSizeMm.value_or(CustusPixelSizeMm(*picture));
    }
    else
    {
      sweep->frames[index].LeaveOut(FrameStatus::NoImage, "its file is missing");
    }
  }
  // Frames that were not tracked all have the same matrix.
  const bool placed = std::ranges::count(track.samples, ToolStatus::Ok, &ToolSample::status) > 0;
  if (posed || (placed && !ConstantPoseOf(track)))
  {
    recording.tracks[{ "Image", "Reference" }] = std::move(track);
  }
  sweep->recording = std::make_shared<Recording>(std::move(recording));
  if (masked)
  {
    ApplyCustusMask(base + ".mask.mhd", *sweep);
  }
  return sweep;
}
} // namespace

std::vector<Sweep::Pointer> ReadCustusSweeps(const Path & path)
{
  const bool isFolder = std::filesystem::is_directory(path);
  const Path folder = isFolder ? path : path.parent_path();
  auto streams = ListCustusFrames(folder);
  if (!isFolder)
  {
    const auto name = path.stem().string();
    std::erase_if(streams, [&](const auto & stream) { return stream.first != name; });
    if (streams.empty())
    {
      throw Error("{} has no frames beside it. CustusX names them {}_0.mhd, {}_1.mhd and so on.", path.string(), name,
                  name);
    }
  }
  std::vector<Sweep::Pointer> sweeps;
  for (const auto & [name, files] : streams)
  {
    sweeps.push_back(ReadCustusStream(folder / name, files));
    sweeps.back()->name = streams.size() == 1 ? path : folder / (name + ".fts");
  }
  return sweeps;
}
} // namespace sono
