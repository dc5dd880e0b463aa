#include "sonoCatheterFlag.h"
#include "sonoCatheter.h"

namespace sono
{
Flag CatheterFlag()
{
  return { "catheter", "centre|COLUMN,ROW",
           "The frames are seen from a catheter at this pixel. Default: the one that pullback recorded, if any." };
}

Sweep::Pointer WithCatheter(const Arguments & arguments, const Sweep & sweep)
{
  auto marked = sweep.Copy();
  if (!arguments.Has("catheter"))
  {
    return marked;
  }
  arguments.RejectTogether("catheter", "seed");
  Vector3 centre = sweep.mask.bounds.Centre();
  if (const auto text = arguments.Require("catheter"); text != "centre" && text != "center")
  {
    const auto pixel = ParseNumbers(text, ",").value_or(std::vector<double>());
    if (pixel.size() != 2)
    {
      arguments.Reject("catheter", "centre, or a column and a row");
    }
    centre = sweep.recording->storedToImage * Vector3(pixel[0], pixel[1], 0);
  }
  if (!IsInImage(sweep, centre.head<2>()))
  {
    arguments.Reject("catheter", "inside the image");
  }
  // A ring that was painted over cannot be found again, so the recorded one stays.
  RecordCatheter(marked->EditRecording(), { centre.head<2>(), CatheterOf(sweep).value_or(Catheter{}).ring });
  return marked;
}
} // namespace sono
