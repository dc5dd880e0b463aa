#pragma once

#include "sonoContext.h"
#include "sonoDopplerFilter.h"
#include "sonoLogOptions.h"
#include "sonoPlusConfiguration.h"
#include "sonoPoseTable.h"
#include "sonoSweep.h"

namespace sono
{
using SweepSource = FileOr<Sweep::ConstPointer>;

/** Keeps the frame nearest to one moment of each heartbeat. */
struct GateOptions
{
  double delayS = 0;  // after each R peak
  double phase = 0;   // and that share of the cycle
  double windowS = 0; // the other frames in a window this long count too

  /** By default the sweep's own. Without one, the beats are found in the images. */
  FileOr<Ecg> ecg = {};
  std::optional<std::string> lead = std::nullopt;
  FileOr<std::vector<double>> beats = {}; // their times, instead of an ECG
  double ecgLatencyS = 0;
  double irregular = 0.25; // cycles whose length differs by a larger share from those around them are left out
};

/** How frames get from their file to a job. What is set here comes before the configuration's settings. Pixel positions
 *  are those of the file. */
struct InputOptions
{
  // Poses. A sweep whose frames have poses keeps them, as if they were given as `poses`.
  FileOr<PlusConfiguration> config = {};
  FileOr<Pose> calibration = {}; // from pixels to the probe
  std::optional<TransformName> transform = std::nullopt;
  FileOr<PoseTable> poses = {};
  std::optional<double> poseUnit = std::nullopt; // the millimetres in their unit of length
  LogOptions log = {};
  MotorOptions motor = {};
  SweepSource tracker = {}; // a recording of the tracker alone
  double latencyS = 0;      // how late the images' times are against the tracker's
  double maxGapS = 0.2;     // no pose is interpolated across a longer time
  std::optional<Vector2> pixelSizeMm = std::nullopt;
  bool negateXy = false;

  // Times, instead of the file's.
  std::optional<double> frameRateHz = std::nullopt;
  FileOr<std::vector<double>> times = {};
  bool timesInNames = false; // of the pictures
  std::optional<double> startTimeS = std::nullopt;

  // The frames to use.
  std::size_t firstFrame = 0;
  std::optional<std::size_t> lastFrame = std::nullopt;
  std::optional<std::size_t> step = std::nullopt;
  bool keepRepeats = false;

  // The pixels to use.
  std::optional<Rectangle> crop = std::nullopt;
  std::optional<Fan> fan = std::nullopt;
  bool findFan = false;
  bool fanContact = false; // narrows the fan in each frame to the angles that show echoes
  FileOr<Plane> mask = {};
  FileOr<Plane> importance = {};
  bool findImage = false; // on the scanner's screen

  // Filters, in this order.
  bool removeOverlays = false;
  std::optional<DopplerPart> doppler = std::nullopt;
  int median = 0;      // passes of 3 x 3 pixels
  double gaussian = 0; // in pixels
  std::optional<std::pair<double, double>> window = std::nullopt;
  double scale = 1;

  std::optional<GateOptions> gate = std::nullopt;
};

/** What the images themselves put right in tracked sweeps, in this order. Each changes nothing, and says so, unless
 *  tissue that it was not fitted on then agrees better. */
struct CorrectionOptions
{
  bool findLatency = false;       // instead of InputOptions::latencyS, from a sweep that goes there and back
  bool unpress = false;           // takes out changes of the probe's pressure
  bool refine = false;            // brings sweeps, and the passes of a sweep, onto each other
  double trackerAccuracyMm = 0.5; // RMS; refining bends a pass by three times that at most
};

/** Times the frames, poses them if a chain of transforms leads to the world, and selects, clips, filters and gates
 *  them. Its recording gets the pixel size, if that is known. The jobs do this by themselves: call it to look at the
 *  frames, or to hand them to a filter. */
Sweep::Pointer PrepareSweep(const SweepSource & sweep, const InputOptions & options, Context & context);
} // namespace sono
