#include "sonoStudyFile.h"

#include "sonoHdf5Plugin.h"

namespace sono
{
namespace
{
/** A PLUS header does not say its encoding, and a study's is UTF-8. */
void DecodeFields(Fields & fields)
{
  for (auto & [key, value] : fields)
  {
    for (std::string * text : { &key, &value })
    {
      if (std::ranges::any_of(*text, [](unsigned char c) { return c > 127; }))
      {
        *text = DecodeText(*text);
      }
    }
  }
}
} // namespace

std::unique_ptr<StudyWriter> StudyWriter::Create(const Path & path, const StudyOptions & options)
{
  return LoadHdf5Plugin().createStudy(path, options);
}

bool IsStudy(const Path & path)
{
  return ExtensionOf(path) == ".h5" || ExtensionOf(path) == ".hdf5";
}

std::vector<Sweep::Pointer> ReadStudy(const Path & path)
{
  const InputFile readable(path);
  return LoadHdf5Plugin().readStudy(path);
}

void WriteStudy(std::span<const std::pair<std::string, Sweep::Pointer>> namedSweeps, const Path & path,
                const StudyOptions & options, const Progress & progress)
{
  const auto writer = StudyWriter::Create(path, options);
  const double share = 1 / static_cast<double>(namedSweeps.size());
  double done = 0;
  for (const auto & [name, original] : namedSweeps)
  {
    const auto sweep = original->Copy();
    Recording & recording = sweep->EditRecording();
    DecodeFields(recording.fields);
    std::ranges::for_each(recording.frameFields, DecodeFields);
    writer->BeginSweep(name, *sweep);
    writer->Append(*sweep, PartOf(progress, done, done + share));
    done += share;
  }
  writer->Close();
}
} // namespace sono
