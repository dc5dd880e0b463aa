#include "sonoPlusFlags.h"
#include "sonoPlusOutputs.h"
#include "sonoSharedFlags.h"

namespace sono
{
FlagGroup PlusFlags()
{
  return { "As in PLUS's VolumeReconstructor",
           { { "source-seq-file", "SWEEP", "The same as naming the sweep.", { "img-seq-file" } },
             { "output-volume-accumulation-file",
               "VOLUME",
               "The coverage times 256, in 16 bits.",
               { "output-volume-alpha-file" } },
             { "output-frame-file", "VOLUME",
               "Also write each frame as a slice at its place, with its number added to this name." },
             { "save-custom-headers", "KEY...", "Copy these fields of the sweep's header to the volume's." },
             { "verbose", "LEVEL", "Has no effect." } } };
}

PlusOutputs::PlusOutputs(Run & run)
  : m_Run(run)
  , m_Accumulation(run.Output("output-volume-accumulation-file", RequireVolumeFormat))
  , m_Frames(run.Output("output-frame-file", RequireVolumeFormat))
{
  run.arguments.RejectTogether("phases", "output-volume-accumulation-file");
  run.arguments.RejectTogether("phases", "output-frame-file");
  if (run.arguments.Has("verbose"))
  {
    run.Warn("--verbose is ignored: there are no levels of logging.");
  }
}

Fields PlusOutputs::FieldsToKeep(const Sweep & sweep) const
{
  Fields kept;
  for (const auto & key : m_Run.arguments.Words("save-custom-headers"))
  {
    const auto & fields = sweep.recording->fields;
    const auto field = std::ranges::find(fields, key, &Fields::value_type::first);
    if (field == fields.end() || ExtensionOf(m_Run.arguments.Text("output").value_or("")).starts_with(".nii"))
    {
      m_Run.Warn(fmt::format("The field {} is not kept: {}.", key,
                             field == fields.end() ? sweep.name + " has none" : "NIfTI has no room for it"));
    }
    else
    {
      kept.push_back(*field);
    }
  }
  return kept;
}

void PlusOutputs::Write(const CompoundResult & result) const
{
  if (m_Accumulation)
  {
    WriteAccumulation(*result.coverage, *m_Accumulation, VolumeWriter(m_Run).OptionsFor(result.type));
  }
  if (m_Frames)
  {
    WritePosedFrames(result.sweeps, *m_Frames, VolumeWriter(m_Run).OptionsFor(result.type));
  }
}
} // namespace sono
