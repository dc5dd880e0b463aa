#include "sonoPathFlags.h"

namespace sono
{
FlagGroup PathFlags()
{
  return { "The path",
           { { "path", "PATH",
               "A table of known points, with frame, x, y and z; or a dense centreline without frames, as a table or "
               "VTP. Default: straight along z." },
             { "biplane", "TABLE",
               "Known points in two X-ray views: frame, front_column, front_row, side_column and side_row." },
             { "marker-diameter", "MM", "Of a sphere that shows in both views." },
             { "marker-pixels", "FRONT,SIDE", "Its diameter in each." },
             { "view-angle", "DEGREES", "From the front view to the side view. Default: 90." },
             { "speed", "MM/S", "Of the pullback, for a straight path or a centreline." },
             { "frame-distance", "MM", "The same for frames without times." },
             { "path-start", "MM", "Of the first frame along a centreline. Default: 0." },
             { "reverse-path", "", "Go along the centreline from its last point." },
             { "path-smoothing", "MM", "Of a centreline. Default: 1." },
             { "spline", "T,C,B",
               "Tension, continuity and bias of the curve through known points, from -1 to 1. Default: 0,0,0." },
             { "roll", "DEGREES[,LAST]", "Turn the frames about the path, from columns towards rows. Default: 0." } } };
}

PathOptions ReadPathFlags(const Arguments & arguments)
{
  arguments.RejectWithout({ "marker-diameter", "marker-pixels", "view-angle" }, { "biplane" });
  arguments.RejectWithout({ "spline", "path-smoothing" }, { "path", "biplane" });
  const auto roll = arguments.Numbers("roll", { 1, 2 }).value_or(std::vector{ 0.0 });
  const auto spline = arguments.Vector<3>("spline");
  if (spline && spline->cwiseAbs().maxCoeff() > 1)
  {
    arguments.Reject("spline", "three numbers from -1 to 1");
  }
  return { .path = arguments.Given<FileOr<PathPoints>>("path"),
           .biplane = arguments.Text("biplane"),
           .markerDiameterMm = arguments.Positive("marker-diameter"),
           .markerPixels = arguments.SizeVector<2>("marker-pixels"),
           .viewAngleDeg = arguments.Number("view-angle").value_or(PathOptions().viewAngleDeg),
           .speed = arguments.Positive("speed"),
           .frameDistanceMm = arguments.Positive("frame-distance"),
           .pathStartMm = arguments.Number("path-start"),
           .reversePath = arguments.Has("reverse-path"),
           .pathSmoothingMm = arguments.Between("path-smoothing", 0, 50),
           .spline = spline,
           .rollDeg = { roll.front(), roll.back() } };
}
} // namespace sono
