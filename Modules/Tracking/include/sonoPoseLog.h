#pragma once

#include "sonoLogOptions.h"
#include "sonoPoseTable.h"
#include "sonoRecording.h"

namespace sono
{
/** One tool's poses, before they are matched to frames. A row may have neither a number nor a time. */
struct PoseLog
{
  std::string name; // for messages
  PoseTable rows = {};
  std::vector<std::size_t> lines = {}; // of each row, if it is from a file
  std::vector<std::string> files = {}; // the picture that each row names, if it does
  bool countsSamples = false;          // the rows' numbers are the tracker's own counter

  Fields understood = {}; // what it was taken for, as "layout" and "NDI"
  std::vector<std::string> warnings = {};

  /** "line 12", or "lines 3, 7 to 12". */
  std::string PlaceOf(const std::vector<std::size_t> & someRows) const;
};

/** A sample for each row. */
PoseTrack TrackOf(const PoseTable & table);

/** Whether positions that span this box can hardly be millimetres. */
bool LooksLikeMetres(const Box & reach);

/** For a log in millimetres. Drops poses that only stand in for lost ones, with a warning. Throws if the rows are not
 *  those of one tool on one clock. */
void CheckMotion(PoseLog & log);

/** Takes each pose relative to the reference's at the same time, or else with the same number or in the same row. */
void ReferTo(PoseLog & log, const PoseLog & reference, double maxGapS);

/** Gives the rows times from their counter, or else from their order. */
void TimeByRate(PoseLog & log, double rateHz);

/** Leaves each row with its frame's number, or else with a time alone, and says which. Throws if neither can be told.
 */
PoseLog MatchedToFrames(PoseLog log, const Sweep & sweep, std::optional<MatchBy> match);

/** A row for each frame. Its pixels, as they are stored, have that size. */
PoseLog PosesOfMotor(const MotorOptions & motor, const Sweep & sweep, const Vector2 & pixelMm);
} // namespace sono
