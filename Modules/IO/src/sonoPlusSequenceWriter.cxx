#include "sonoPlusSequence.h"
#include "sonoRasterWriter.h"

#include <fmt/format.h>

namespace sono
{
namespace
{

void AddFrameFields(const Sweep & sweep, std::size_t index, const PlusKeys & keys, std::vector<HeaderField> & fields)
{
  const auto add = [&](std::string_view key, std::string value) {
    fields.push_back({ fmt::format("{}{:04}_{}", framePrefix, index, key), std::move(value) });
  };
  const Frame & frame = sweep.frames[index];
  FixedTransforms transforms = sweep.recording->calibration;
  for (const auto & [name, track] : sweep.recording->tracks)
  {
    transforms[name] = track.samples.at(index);
  }
  for (const auto & [name, sample] : transforms)
  {
    add(name.Text() + "Transform", FormatMatrix(sample.pose));
    add(name.Text() + "TransformStatus", ToolStatusNames().WordFor(sample.status));
  }
  if (frame.timeS)
  {
    add("Timestamp", fmt::to_string(*frame.timeS));
  }
  if (!sweep.recording->frameFields.empty())
  {
    for (const auto & [key, value] : sweep.recording->frameFields.at(index))
    {
      add(key, value);
    }
  }
  add(keys.imageStatus, frame.status == FrameStatus::NoImage ? "INVALID" : "OK");
}
} // namespace

void WritePlusSequence(const Sweep & sweep, const Path & path, bool compress, const Progress & progress)
{
  const auto & recording = *sweep.recording;
  const auto & format = sweep.Format();
  const auto & keys = ExtensionOf(path).starts_with(".n") ? nrrdKeys : metaImageKeys;
  const Vector2 pixelSize = recording.pixelSizeMm.value_or(Vector2::Ones());

  RasterHeader header;
  header.sizes = { static_cast<std::size_t>(format.columns), static_cast<std::size_t>(format.rows),
                   sweep.frames.size() };
  header.channels = format.channels;
  header.type = format.type;
  header.compressed = compress && format.Pixels() > 0;
  header.spacing = { pixelSize.x(), pixelSize.y(), 1 };
  header.fields.push_back(
    { std::string(keys.orientation), recording.IsRadioFrequency() ? recording.storedOrientation : "MFA" });
  header.fields.push_back({ std::string(keys.imageType), recording.imageType });
  for (const auto & [key, value] : recording.fields)
  {
    header.fields.push_back({ key, value });
  }
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    AddFrameFields(sweep, index, keys, header.fields);
  }

  const auto readFrame = [&](std::size_t index) { return sweep.pixels->ReadStored(index); };
  const RasterPieces pieces{ .count = format.Pixels() > 0 ? sweep.frames.size() : 0,
                             .make = readFrame,
                             .inOrder = true };
  WriteRaster(path, std::move(header), pieces, progress);
  sweep.pixels->Verify();
}
} // namespace sono
