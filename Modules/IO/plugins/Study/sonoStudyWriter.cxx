#include "sonoDeflate.h"
#include "sonoLimits.h"
#include "sonoStudyLayout.h"

#include <nlohmann/json.hpp>
#include <sys/resource.h>

namespace sono
{
namespace
{
/** As HDF5's own filter would, but several times faster and on any thread. */
std::vector<std::byte> PackChunk(std::vector<std::byte> plain)
{
  DeflateWrapper zlib(false);
  std::vector<std::byte> packed;
  const auto append = [&](const std::string & text)
  { std::ranges::copy(std::as_bytes(std::span(text)), std::back_inserter(packed)); };
  append(zlib.Start());
  AppendDeflated(plain, packed);
  zlib.Add(plain);
  append(zlib.End());
  return packed;
}

class StudyFileWriter : public StudyWriter
{
public:
  StudyFileWriter(Path path, StudyOptions options)
    : m_Path(std::move(path))
    , m_Options(std::move(options))
  {
    Guarded(
      [&]
      {
        // The format of HDF5 1.10 has checksums, and the ordered writes that keep a file whole when its writer dies.
        const Hdf5Id access = H5Pcreate(H5P_FILE_ACCESS);
        CheckHdf5(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
        CheckHdf5(H5Pset_file_locking(access, true, true));
        m_File = H5Fcreate(m_Path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access);
        WriteAttribute(m_File, "format", studyFormatName);
        WriteAttribute(m_File, "format_version", H5T_NATIVE_INT32, { studyFormatVersion });
        WriteAttribute(m_File, "product_version", m_Options.productVersion);
        WriteAttribute(m_File, "command", m_Options.command);
        m_Sweeps = H5Gcreate2(m_File, "sweeps", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
      });
  }

  void BeginSweep(const std::string & name, const Sweep & description) override
  {
    if (m_SweepCount == (m_Options.live ? 1 : limits::sweepsInStudy))
    {
      throw Error("{} can hold no more than {} sweeps.", m_Path.filename().string(), m_SweepCount);
    }
    Guarded(
      [&]
      {
        RequireRoom(description.Format().Pixels());
        const Hdf5Id group =
          H5Gcreate2(m_Sweeps, fmt::to_string(m_SweepCount++).c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        Describe(group, name, description);
        CreateArrays(group, description.Format());
        AppendFields(description.recording->fields, std::nullopt);
        CheckHdf5(m_Options.live ? H5Fstart_swmr_write(m_File) : 0);
      });
  }

  void Append(const Sweep & piece, const Progress & progress) override
  {
    const Recording & recording = *piece.recording;
    const std::size_t first = m_Arrays.times.Shape()[0];
    if (first + piece.frames.size() > limits::frames)
    {
      throw Error("{} can hold no more than {} frames in a sweep.", m_Path.filename().string(), limits::frames);
    }
    Guarded(
      [&]
      {
        AppendPixels(piece, progress);
        std::vector<std::uint8_t> valid;
        std::vector<double> timesS;
        for (const Frame & frame : piece.frames)
        {
          valid.push_back(frame.status == FrameStatus::NoImage ? 0 : 1);
          timesS.push_back(frame.timeS.value_or(NAN));
        }
        m_Arrays.valid.Append(H5T_NATIVE_UINT8, valid.size(), valid.data());
        AppendTracks(m_Arrays.transforms, TransformRow::Key::Frame, recording.tracks, first);
        AppendTracks(m_Arrays.tracker, TransformRow::Key::Time, recording.rawTracks, 0);
        for (std::size_t index = 0; index < recording.frameFields.size(); ++index)
        {
          AppendFields(recording.frameFields[index], first + index);
        }
        AppendLeads(recording.ecg);

        // The times come last, and say how much of the rest is complete.
        CheckHdf5(H5Fflush(m_File, H5F_SCOPE_LOCAL));
        m_Arrays.times.Append(H5T_NATIVE_DOUBLE, timesS.size(), timesS.data());
        m_Arrays.ecgTimes.Append(H5T_NATIVE_DOUBLE, recording.ecg.Empty() ? 0 : recording.ecg.timesS.size(),
                                 recording.ecg.timesS.data());
        CheckHdf5(H5Fflush(m_File, H5F_SCOPE_LOCAL));
      });
  }

  void Close() override
  {
    Guarded([&] { CheckHdf5(H5Fflush(m_File, H5F_SCOPE_LOCAL)); });
    m_Arrays = {};
    m_Sweeps = m_File = {};
  }

private:
  void Guarded(const std::function<void()> & write) const
  {
    QuietenHdf5();
    try
    {
      write();
    }
    catch (const Hdf5Fault & fault)
    {
      throw Error("{} cannot be written: {}.", m_Path.filename().string(), fault.what());
    }
  }

  /** The library cannot close a file after a failed write, so it is stopped while there is still room. */
  void RequireRoom(std::size_t bytes) const
  {
    const std::size_t needed = bytes + (std::size_t{ 1 } << 18);
    std::error_code unknown;
    if (std::filesystem::space(m_Path, unknown).available < needed)
    {
      throw Hdf5Fault("the disk is full");
    }
    hsize_t size = 0;
    if (rlimit limit{};
        getrlimit(RLIMIT_FSIZE, &limit) == 0 && H5Fget_filesize(m_File, &size) >= 0 && size + needed > limit.rlim_cur)
    {
      throw Hdf5Fault("the file has reached the largest size that is allowed");
    }
  }

  void Describe(hid_t group, const std::string & name, const Sweep & sweep) const
  {
    const Recording & recording = *sweep.recording;
    WriteAttribute(group, "name", name);
    WriteAttribute(group, "image_type", recording.imageType);
    WriteAttribute(group, "orientation", recording.IsRadioFrequency() ? recording.storedOrientation : "MF");
    const auto area = sweep.mask.bounds;
    WriteAttribute(group, "image_area", H5T_NATIVE_INT32,
                   { 1.0 * area.column, 1.0 * area.row, 1.0 * area.columns, 1.0 * area.rows });
    if (const auto & sizeMm = recording.pixelSizeMm)
    {
      WriteAttribute(group, "pixel_size_mm", H5T_NATIVE_DOUBLE, { sizeMm->x(), sizeMm->y() });
    }
    if (const auto & weights = sweep.mask.weights)
    {
      const Hdf5Shape shape{ static_cast<hsize_t>(weights->rows), static_cast<hsize_t>(weights->columns) };
      Hdf5Array::Create(group, "mask", H5T_NATIVE_UINT8, { 0, shape[1] }, shape, true)
        .Append(H5T_NATIVE_UINT8, shape[0], weights->values.data());
    }
    std::vector<TransformRow> rows;
    for (const auto & [transform, sample] : recording.calibration)
    {
      rows.push_back(TransformRow::Of(transform, sample));
    }
    const auto type = TransformRow::Type(TransformRow::Key::None);
    Hdf5Array::Create(group, "calibration", type, { 0 }, { 4 }, false).Append(type, rows.size(), rows.data());
  }

  void CreateArrays(hid_t group, const FrameFormat & format)
  {
    // A compressed chunk moves whenever it grows, which would bloat a live file.
    const bool packTables = m_Options.compress && !m_Options.live;
    const auto list = [&](const char * name, hid_t type, hsize_t chunk)
    { return Hdf5Array::Create(group, name, type, { 0 }, { chunk }, packTables); };
    m_Arrays = { .times = list("time_s", H5T_NATIVE_DOUBLE, 256),
                 .valid = list("image_valid", H5T_NATIVE_UINT8, 1024),
                 .transforms = list("transforms", TransformRow::Type(TransformRow::Key::Frame), 64),
                 .tracker = list("tracker", TransformRow::Type(TransformRow::Key::Time), 64),
                 .fields = list("fields", H5T_NATIVE_UINT8, 4096),
                 .ecgTimes = list("ecg_time_s", H5T_NATIVE_DOUBLE, 1024),
                 .ecgLeads = list("ecg_leads", Hdf5TextType(studyNameBytes), 4),
                 .ecg = Hdf5Array::Create(group, "ecg", H5T_NATIVE_FLOAT, { 0, 0 }, { 1024, 1 }, packTables) };
    if (format.Pixels() > 0)
    {
      if (format.Bytes() >= std::size_t{ 1 } << 31)
      {
        throw Hdf5Fault("a frame may have at most 2 GiB");
      }
      Hdf5Shape chunk{ 1, static_cast<hsize_t>(format.rows), static_cast<hsize_t>(format.columns),
                       static_cast<hsize_t>(format.channels) };
      chunk.resize(format.channels > 1 ? 4 : 3);
      Hdf5Shape shape = chunk;
      shape[0] = 0;
      m_Arrays.frames = Hdf5Array::Create(group, "frames", Hdf5TypeOf(format.type), shape, chunk, m_Options.compress);
    }
  }

  void AppendPixels(const Sweep & piece, const Progress & progress)
  {
    constexpr std::size_t framesAtOnce = 8;
    for (std::size_t first = 0; piece.Format().Pixels() > 0 && first < piece.frames.size(); first += framesAtOnce)
    {
      std::vector<std::vector<std::byte>> chunks(std::min(framesAtOnce, piece.frames.size() - first));
      for (std::size_t i = 0; i < chunks.size(); ++i)
      {
        chunks[i] = piece.pixels->ReadStored(first + i);
      }
      const auto pack = [&](std::size_t i)
      { chunks[i] = m_Options.compress ? PackChunk(std::move(chunks[i])) : std::move(chunks[i]); };
      // While recording, the threads belong to the live volume.
      ParallelForRanges(chunks.size(), m_Options.live ? framesAtOnce : 1,
                        [&](std::size_t from, std::size_t end)
                        {
                          while (from < end)
                          {
                            pack(from++);
                          }
                        });
      RequireRoom(chunks.size() * piece.Format().Bytes());
      auto shape = m_Arrays.frames.Shape();
      Hdf5Shape place(shape.size());
      place[0] = std::exchange(shape[0], shape[0] + chunks.size());
      m_Arrays.frames.Resize(shape);
      for (const auto & chunk : chunks)
      {
        CheckHdf5(H5Dwrite_chunk(m_Arrays.frames.Id(), H5P_DEFAULT, 0, place.data(), chunk.size(), chunk.data()));
        ++place[0];
      }
      progress(static_cast<double>(first + chunks.size()) / static_cast<double>(piece.frames.size()));
    }
    piece.pixels->Verify();
  }

  void AppendTracks(Hdf5Array & array, TransformRow::Key key, const PoseTracks & tracks, std::size_t firstFrame) const
  {
    std::vector<TransformRow> rows;
    for (const auto & [name, track] : tracks)
    {
      for (std::size_t index = 0; index < track.samples.size(); ++index)
      {
        auto & row = rows.emplace_back(TransformRow::Of(name, track.samples[index]));
        row.frame = firstFrame + index;
        row.timeS = key == TransformRow::Key::Time ? track.timesS.at(index) : 0;
      }
    }
    RequireRoom(rows.size() * sizeof(TransformRow));
    array.Append(TransformRow::Type(key), rows.size(), rows.data());
  }

  void AppendFields(const Fields & fields, std::optional<std::size_t> frame)
  {
    std::string lines;
    for (const auto & [key, value] : fields)
    {
      const auto entry = nlohmann::json::array({ frame ? nlohmann::json(*frame) : nlohmann::json(), key, value });
      lines += entry.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
    }
    m_Arrays.fields.Append(H5T_NATIVE_UINT8, lines.size(), lines.data());
  }

  void AppendLeads(const Ecg & ecg)
  {
    if (ecg.Empty())
    {
      return;
    }
    for (std::size_t lead = m_Arrays.ecgLeads.Shape()[0]; lead < ecg.leads.size(); ++lead)
    {
      std::array<char, studyNameBytes> name{};
      ecg.leads[lead].name.copy(name.data(), name.size() - 1);
      m_Arrays.ecgLeads.Append(Hdf5TextType(studyNameBytes), 1, name.data());
    }
    Eigen::ArrayXXf values = Eigen::ArrayXXf::Constant(m_Arrays.ecgLeads.Shape()[0], std::ssize(ecg.timesS), NAN);
    for (std::size_t lead = 0; lead < ecg.leads.size(); ++lead)
    {
      values.row(lead) = Eigen::RowVectorXf::Map(ecg.leads[lead].values.data(), values.cols());
    }
    RequireRoom(3 * values.size() * sizeof(float));
    m_Arrays.ecg.Resize({ m_Arrays.ecg.Shape()[0], static_cast<hsize_t>(values.rows()) });
    m_Arrays.ecg.Append(H5T_NATIVE_FLOAT, values.cols(), values.data());
  }

  struct Arrays
  {
    Hdf5Array times, valid, transforms, tracker, fields, ecgTimes, ecgLeads, ecg;
    Hdf5Array frames = {};
  };

  Path m_Path;
  StudyOptions m_Options;
  Hdf5Id m_File;
  Hdf5Id m_Sweeps;
  Arrays m_Arrays;
  std::size_t m_SweepCount = 0;
};
} // namespace

std::unique_ptr<StudyWriter> CreateStudyFile(const Path & path, const StudyOptions & options)
{
  return std::make_unique<StudyFileWriter>(path, options);
}
} // namespace sono
