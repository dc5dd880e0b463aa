#include "sonoLimits.h"
#include "sonoMemory.h"
#include "sonoStudyLayout.h"

#include <isa-l/igzip_lib.h>
#include <nlohmann/json.hpp>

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

  /** Faster than the library's filter, and outside its lock. Returns whether the chunk was one for this. */
  bool Unpack(std::size_t frame, std::span<std::byte> pixels) const
  {
    Hdf5Shape place(m_Array.Shape().size());
    place[0] = frame;
    auto lock = Lock();
    hsize_t bytes = 0;
    if (H5Dget_chunk_storage_size(m_Array.Id(), place.data(), &bytes) < 0 || bytes == 0 ||
        bytes > 2 * pixels.size() + 1024)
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
  throw Hdf5Fault("the frames' type must be one of {}", PixelTypeNames().List());
}

std::shared_ptr<const FrameSource> FramesOf(hid_t group, std::size_t count, const std::string & name)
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
    throw Hdf5Fault("frames has the shape {} for {} times; sides have 1 to {} pixels, in up to 4 channels",
                    fmt::join(array->Shape(), " x "), count, limits::frameSide);
  }
  const FrameFormat format{ static_cast<int>(shape[2]), static_cast<int>(shape[1]), static_cast<int>(shape[3]),
                            PixelTypeOf(*array) };
  return std::make_shared<StudyFrames>(format, count, *array, name);
}

template <typename Value>
std::vector<Value> ReadList(hid_t group, const char * name, hid_t type, std::size_t most)
{
  const auto array = Hdf5Array::Open(group, name, 1, 1);
  return array ? array->ReadAll<Value>(type, most) : std::vector<Value>{};
}

void ForEachTransform(hid_t group, const char * table, TransformRow::Key key,
                      const std::function<void(const TransformName &, const TransformRow &)> & visit)
{
  std::map<std::string, TransformName, std::less<>> names;
  for (const auto & row : ReadList<TransformRow>(group, table, TransformRow::Type(key), limits::samples))
  {
    const std::string_view text(row.name.data(), strnlen(row.name.data(), row.name.size()));
    if (text.empty())
    {
      continue;
    } // the recorder died before it filled the row
    auto known = names.find(text);
    if (known == names.end())
    {
      const auto name = TransformName::Parse(text);
      if (!name || names.size() == limits::transforms)
      {
        throw Hdf5Fault("{} holds \"{}\"; it may have up to {} names such as ProbeToTracker", table, Excerpt(text),
                        limits::transforms);
      }
      known = names.emplace(text, *name).first;
    }
    visit(known->second, row);
  }
}

void ReadStudyTransforms(hid_t group, const std::vector<double> & timesS, Recording & recording)
{
  using enum TransformRow::Key;
  ForEachTransform(group, "calibration", None,
                   [&](const auto & name, const auto & row) { recording.calibration[name] = row.Sample(); });
  ForEachTransform(group, "tracker", Time,
                   [&](const auto & name, const auto & row)
                   {
                     recording.rawTracks[name].samples.push_back(row.Sample());
                     recording.rawTracks[name].timesS.push_back(row.timeS);
                   });
  ForEachTransform(group, "transforms", Frame,
                   [&](const auto & name, const auto & row)
                   {
                     auto & track = recording.tracks[name];
                     if (track.samples.size() != timesS.size())
                     {
                       track = { std::vector<ToolSample>(timesS.size()), timesS };
                     }
                     if (row.frame < timesS.size())
                     {
                       track.samples[row.frame] = row.Sample();
                     }
                   });
}

void ReadStudyFields(hid_t group, std::size_t frames, Recording & recording)
{
  const auto bytes = ReadList<char>(group, "fields", H5T_NATIVE_UINT8, limits::textFileBytes);
  for (const auto line : SplitWords({ bytes.data(), bytes.size() }, std::string_view("\n\0", 2)))
  {
    const auto entry = nlohmann::json::parse(line, nullptr, false);
    if (!entry.is_array() || entry.size() != 3 || !(entry[0].is_null() || entry[0].is_number_unsigned()) ||
        !entry[1].is_string() || !entry[2].is_string())
    {
      throw Hdf5Fault("fields has the line \"{}\", which is not [frame, key, value]", Excerpt(line));
    }
    if (entry[0].is_null())
    {
      recording.fields.emplace_back(entry[1], entry[2]);
    }
    else if (entry[0] < frames)
    {
      recording.frameFields.resize(frames);
      recording.frameFields[entry[0]].emplace_back(entry[1], entry[2]);
    }
  }
}

Ecg ReadStudyEcg(hid_t group)
{
  Ecg ecg{ ReadList<double>(group, "ecg_time_s", H5T_NATIVE_DOUBLE, limits::samples) };
  if (ecg.timesS.empty())
  {
    return ecg;
  }
  const auto array = Hdf5Array::Open(group, "ecg", 2, 2);
  if (!array || array->Shape()[0] < ecg.timesS.size() || array->Shape()[1] > limits::ecgLeads)
  {
    throw Hdf5Fault("ecg must have a row for each of ecg_time_s, and up to {} leads", limits::ecgLeads);
  }
  const auto values = array->ReadAll<float>(H5T_NATIVE_FLOAT, limits::samples);
  const auto names =
    ReadList<std::array<char, studyNameBytes>>(group, "ecg_leads", Hdf5TextType(studyNameBytes), limits::ecgLeads);
  for (std::size_t lead = 0, leads = array->Shape()[1]; lead < leads; ++lead)
  {
    auto & read = ecg.leads.emplace_back();
    read.name = lead < names.size() ? std::string(names[lead].data(), strnlen(names[lead].data(), studyNameBytes))
                                    : fmt::format("lead_{}", lead + 1);
    for (std::size_t sample = 0; sample < ecg.timesS.size(); ++sample)
    {
      read.values.push_back(values[sample * leads + lead]);
    }
  }
  return ecg;
}

void ReadStudyMask(hid_t group, Sweep & sweep)
{
  if (const auto area = ReadNumberAttribute(group, "image_area", 4); area && sweep.Format().Pixels() > 0)
  {
    const Eigen::Array4i numbers = Eigen::Array4d(area->data()).cast<int>();
    sweep.mask.bounds = sweep.mask.bounds.Intersection({ numbers[0], numbers[1], numbers[2], numbers[3] });
    if (sweep.mask.bounds.Empty())
    {
      throw Hdf5Fault("image_area lies outside the frames");
    }
  }
  if (const auto array = Hdf5Array::Open(group, "mask", 2, 2))
  {
    const auto weights = std::make_shared<PixelWeights>(sweep.Format().columns, sweep.Format().rows);
    if (array->Shape() != Hdf5Shape{ static_cast<hsize_t>(weights->rows), static_cast<hsize_t>(weights->columns) })
    {
      throw Hdf5Fault("mask has not the size of the frames");
    }
    array->Read(H5T_NATIVE_UINT8, 0, weights->rows, weights->values.data());
    sweep.mask.weights = weights;
  }
}

Sweep::Pointer ReadStudySweep(hid_t group, const std::string & name)
{
  if (!Hdf5Array::Open(group, "time_s", 1, 1))
  {
    throw Hdf5Fault("a sweep lacks time_s");
  }
  const auto timesS = ReadList<double>(group, "time_s", H5T_NATIVE_DOUBLE, limits::frames);
  const auto valid = ReadList<std::uint8_t>(group, "image_valid", H5T_NATIVE_UINT8, limits::frames);
  auto sweep = Sweep::FromPixels(FramesOf(group, timesS.size(), name));
  sweep->name = name;
  for (std::size_t index = 0; index < timesS.size(); ++index)
  {
    sweep->frames[index].timeS = std::isfinite(timesS[index]) ? std::optional(timesS[index]) : std::nullopt;
    if (sweep->Format().Pixels() == 0 || (index < valid.size() && valid[index] == 0))
    {
      sweep->frames[index].LeaveOut(
        FrameStatus::NoImage, sweep->Format().Pixels() == 0 ? "there is no image" : "the image is marked invalid");
    }
  }
  ReadStudyMask(group, *sweep);
  Recording & recording = sweep->EditRecording();
  recording.imageType = ReadTextAttribute(group, "image_type").value_or(recording.imageType);
  recording.storedOrientation = ReadTextAttribute(group, "orientation").value_or(recording.storedOrientation);
  if (const auto sizeMm = ReadNumberAttribute(group, "pixel_size_mm", 2); sizeMm && std::ranges::min(*sizeMm) > 0)
  {
    recording.pixelSizeMm = Vector2(sizeMm->data());
  }
  ReadStudyTransforms(group, timesS, recording);
  ReadStudyFields(group, timesS.size(), recording);
  recording.ecg = ReadStudyEcg(group);
  return sweep;
}

Hdf5Id OpenStudy(const Path & path)
{
  const Hdf5Id access = H5Pcreate(H5P_FILE_ACCESS);
  CheckHdf5(H5Pset_file_locking(access, true, true));
  try
  {
    return H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
  }
  catch (const Hdf5Fault & fault)
  {
    // A recorder leaves this mark while it runs, and when it is killed.
    if (std::string_view(fault.what()).find("open for write") == std::string_view::npos)
    {
      throw;
    }
    return H5Fopen(path.c_str(), H5F_ACC_RDONLY | H5F_ACC_SWMR_READ, access);
  }
}
} // namespace

std::vector<Sweep::Pointer> ReadStudyFile(const Path & path)
{
  QuietenHdf5();
  try
  {
    const auto file = OpenStudy(path);
    const auto version = ReadNumberAttribute(file, "format_version", 1);
    if (ReadTextAttribute(file, "format") != studyFormatName || !version)
    {
      throw Hdf5Fault("it is HDF5, but lacks the attributes format and format_version of a study");
    }
    if (version->front() != studyFormatVersion)
    {
      throw Error("{} has the format version {}, and this Sonoweave reads version {}. Use a newer one.", path.string(),
                  version->front(), studyFormatVersion);
    }
    const Hdf5Id all = H5Gopen2(file, "sweeps", H5P_DEFAULT);
    H5G_info_t contents;
    CheckHdf5(H5Gget_info(all, &contents));
    if (contents.nlinks == 0 || contents.nlinks > limits::sweepsInStudy)
    {
      throw Hdf5Fault("it has {} sweeps, and must have 1 to {}", contents.nlinks, limits::sweepsInStudy);
    }
    std::vector<Sweep::Pointer> sweeps;
    for (std::size_t number = 0; number < contents.nlinks; ++number)
    {
      const Hdf5Id group = H5Gopen2(all, fmt::to_string(number).c_str(), H5P_DEFAULT);
      const auto name = ReadTextAttribute(group, "name").value_or(fmt::to_string(number));
      Recording & recording =
        sweeps.emplace_back(ReadStudySweep(group, path.string() + (contents.nlinks > 1 ? ":" + name : "")))
          ->EditRecording();
      recording.files = { path.string() };
      const Fields own{ { sweepNameField, name },
                        { productVersionField, ReadTextAttribute(file, "product_version").value_or("") },
                        { commandField, ReadTextAttribute(file, "command").value_or("") } };
      std::erase_if(recording.fields, [&](const auto & field) { return FindField(own, field.first).has_value(); });
      std::ranges::copy(own, std::back_inserter(recording.fields));
    }
    return sweeps;
  }
  catch (const Hdf5Fault & fault)
  {
    throw Error("{} is damaged or no study file: {}.", path.string(), fault.what());
  }
}
} // namespace sono
