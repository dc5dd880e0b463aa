#pragma once

#include "sonoEcg.h"
#include "sonoPixelMask.h"
#include "sonoPoseTrack.h"

// Core does not use the graph, but released programs may count on getting it from here.
#if __has_include("sonoTransformGraph.h")
#include "sonoTransformGraph.h"
#endif

namespace sono
{
enum class FrameStatus
{
  Usable,
  NoImage,
  NoPose,
  Skipped,   // sound, but passed over on request
  OtherSweep // of a file that holds several; it is not lost
};

struct Frame
{
  std::optional<double> timeS = std::nullopt;
  std::optional<Pose> imageToWorld = std::nullopt;
  FrameStatus status = FrameStatus::Usable;
  std::string reason = {};               // for any status but Usable
  std::optional<Fan> fan = std::nullopt; // narrows the sweep's mask in this frame

  bool IsUsable() const { return status == FrameStatus::Usable; }

  /** The first reason stands. */
  void LeaveOut(FrameStatus newStatus, std::string newReason);
};

/** Keys and values of a file that Sonoweave does not interpret, kept in order so that they can be written again. */
using Fields = std::vector<std::pair<std::string, std::string>>;

constexpr const char * fileNameField = "FileName";
/** Of a video's frame that shows nothing new. */
constexpr const char * repeatField = "RepeatsPreviousFrame";

std::optional<std::string> FindField(const Fields & fields, std::string_view key);

/** What a file holds beside its pixels and their times. */
struct Recording
{
  std::vector<std::string> files; // all that the sweep is read from
  PoseTracks tracks;              // each with one sample for each frame
  PoseTracks rawTracks;           // as the tracker gave them, at its own times
  FixedTransforms calibration;
  Ecg ecg;
  Fields patient; // who was scanned; no writer stores it
  Fields fields;
  std::vector<Fields> frameFields; // one for each frame, or none
  std::optional<Vector2> pixelSizeMm;
  std::string imageType = "BRIGHTNESS";
  std::string storedOrientation = "MF";

  /** From the pixel's place in the file to its place in the sweep. */
  Pose storedToImage = Pose::Identity();

  std::optional<std::string> FieldOf(std::size_t frame, std::string_view key) const;

  /** Radio-frequency data, which is not a picture yet. */
  bool IsRadioFrequency() const { return imageType.starts_with("RF"); }
};

/** With every part of the patient's name and ID replaced by X, as a file's name may hold them. */
std::string WithoutPatient(std::string text, const Recording & recording);
} // namespace sono
