#include "sonoHdf5Frames.h"
#include "sonoLimits.h"
#include "sonoMemory.h"
#include "sonoStudyLayout.h"

#include <nlohmann/json.hpp>

namespace sono
{
namespace
{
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
    if (text.empty()) // the recorder died before it filled the row
    {
      continue;
    }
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
  auto sweep = Sweep::FromPixels(Hdf5FramesOf(group, timesS.size(), name));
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
} // namespace

std::vector<Sweep::Pointer> ReadStudyFile(const Path & path)
{
  QuietenHdf5();
  try
  {
    const auto file = OpenHdf5File(path);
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
      sweeps.push_back(ReadStudySweep(group, path.string() + (contents.nlinks > 1 ? ":" + name : "")));
      Recording & recording = sweeps.back()->EditRecording();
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
