#include "sonoOtherLayouts.h"

#include "sonoHdf5Frames.h"
#include "sonoLimits.h"
#include "sonoStudyLayout.h"

namespace sono
{
namespace
{
constexpr const char * itkTransformGroup = "TransformGroup";

bool HasMember(hid_t group, const char * name)
{
  return H5Lexists(group, name, H5P_DEFAULT) > 0;
}

/** The first few names at the top of a file. */
std::string ListMembers(hid_t file)
{
  constexpr hsize_t mostListed = 8;
  H5G_info_t contents;
  CheckHdf5(H5Gget_info(file, &contents));
  std::vector<std::string> names;
  for (hsize_t index = 0; index < std::min(contents.nlinks, mostListed); ++index)
  {
    std::array<char, studyNameBytes> name{};
    H5Lget_name_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_INC, index, name.data(), name.size(), H5P_DEFAULT);
    names.emplace_back(name.data());
  }
  return names.empty() ? "nothing"
                       : fmt::format("{}{}", fmt::join(names, ", "), contents.nlinks > mostListed ? " and more" : "");
}

std::string ReadTransformType(hid_t group)
{
  const auto array = Hdf5Array::Open(group, "TransformType", 1, 1);
  if (!array || array->Shape()[0] != 1)
  {
    throw Hdf5Fault("a transform lacks its TransformType");
  }
  const Hdf5Id type = H5Dget_type(array->Id());
  if (H5Tis_variable_str(type) > 0)
  {
    char * start = nullptr;
    array->Read(type, 0, 1, static_cast<void *>(&start));
    const std::unique_ptr<char, herr_t (*)(void *)> owned(start, H5free_memory);
    return start ? start : "";
  }
  constexpr std::size_t longestTypeName = 256; // ITK's are far shorter
  std::array<char, longestTypeName> text{};
  const Hdf5Id fitted = H5Tcopy(type);
  CheckHdf5(H5Tget_class(type) == H5T_STRING ? H5Tset_size(fitted, text.size() - 1) : -1);
  array->Read(fitted, 0, 1, text.data());
  return text.data();
}

std::optional<std::vector<double>> ReadTransformNumbers(hid_t group, const std::string & which)
{
  constexpr std::size_t mostOfLinear = 64; // an affine one has 12; those of a warp are not read, since it is refused
  // Older versions of ITK left out an s.
  for (const char * prefix : { "Transform", "Tranform" })
  {
    if (const auto array = Hdf5Array::Open(group, (prefix + which).c_str(), 1, 1))
    {
      return array->Shape()[0] > mostOfLinear ? std::nullopt
                                              : std::optional(array->ReadAll<double>(H5T_NATIVE_DOUBLE, mostOfLinear));
    }
  }
  return std::vector<double>{};
}

PoseTrack ReadTusRecTrack(const Hdf5Array & array, std::size_t frames)
{
  if (array.Shape() != Hdf5Shape{ frames, 4, 4 })
  {
    throw Hdf5Fault("tforms has the shape {}, and must have a 4 x 4 matrix for each of the {} frames",
                    fmt::join(array.Shape(), " x "), frames);
  }
  const auto numbers = array.ReadAll<double>(H5T_NATIVE_DOUBLE, limits::samples);
  PoseTrack track{ std::vector<ToolSample>(frames), std::vector<double>(frames, NAN) };
  for (std::size_t frame = 0; frame < frames; ++frame)
  {
    track.samples[frame].pose.matrix() = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>(&numbers[16 * frame]);
    track.samples[frame].status = ToolStatus::Ok;
  }
  return track;
}

Sweep::Pointer ReadTusRecScan(hid_t file, const std::string & name)
{
  const auto frames = Hdf5Array::Open(file, "frames", 3, 4);
  const std::size_t count = frames ? frames->Shape()[0] : 0;
  if (count == 0 || count > limits::frames)
  {
    throw Hdf5Fault("it has {} frames, and must have 1 to {}", count, limits::frames);
  }
  auto sweep = Sweep::FromPixels(Hdf5FramesOf(file, count, name));
  sweep->name = name;
  Recording & recording = sweep->EditRecording();
  recording.files = { name };
  if (const auto poses = Hdf5Array::Open(file, "tforms", 1, H5S_MAX_RANK))
  {
    recording.tracks[{ "Probe", "Tracker" }] = ReadTusRecTrack(*poses, count);
  }
  return sweep;
}
} // namespace

std::vector<TransformText> ReadHdf5Transforms(const Path & path)
{
  QuietenHdf5();
  try
  {
    const auto file = OpenHdf5File(path);
    if (!HasMember(file, itkTransformGroup))
    {
      throw Error("{} is HDF5, but no transform of ITK or 3D Slicer: it holds {}, and no {}.", path.string(),
                  ListMembers(file), itkTransformGroup);
    }
    const Hdf5Id all = H5Gopen2(file, itkTransformGroup, H5P_DEFAULT);
    H5G_info_t contents;
    CheckHdf5(H5Gget_info(all, &contents));
    if (contents.nlinks == 0 || contents.nlinks > limits::transforms)
    {
      throw Error("{} holds {} transforms, and must hold 1 to {}.", path.string(), contents.nlinks, limits::transforms);
    }
    std::vector<TransformText> parts;
    for (hsize_t number = 0; number < contents.nlinks; ++number)
    {
      const Hdf5Id group = H5Gopen2(all, fmt::to_string(number).c_str(), H5P_DEFAULT);
      parts.push_back({ ReadTransformType(group), ReadTransformNumbers(group, "Parameters"),
                        ReadTransformNumbers(group, "FixedParameters") });
    }
    return parts;
  }
  catch (const Hdf5Fault & fault)
  {
    throw Error("{} is damaged or no transform file: {}.", path.string(), fault.what());
  }
}

std::vector<Sweep::Pointer> ReadHdf5Sweeps(const Path & path)
{
  QuietenHdf5();
  Hdf5Id file;
  try
  {
    file = OpenHdf5File(path);
  }
  catch (const Hdf5Fault & fault)
  {
    throw Error("{} is damaged or no study file: {}.", path.string(), fault.what());
  }
  if (H5Aexists(file, "format_version") > 0 && H5Aexists(file, "format") > 0)
  {
    file = {};
    return ReadStudyFile(path);
  }
  if (HasMember(file, itkTransformGroup))
  {
    throw Error("{} is a transform of ITK or 3D Slicer, and holds no frames.", path.string());
  }
  try
  {
    if (!HasMember(file, "frames"))
    {
      throw Error("{} is HDF5, but no study file and no scan with frames and tforms as TUS-REC's: it holds {}.",
                  path.string(), ListMembers(file));
    }
    return { ReadTusRecScan(file, path.string()) };
  }
  catch (const Hdf5Fault & fault)
  {
    throw Error("{} cannot be read as a scan in TUS-REC's layout: {}.", path.string(), fault.what());
  }
}
} // namespace sono
