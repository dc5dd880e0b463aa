#pragma once

#include "sonoFrameSource.h"
#include "sonoParallel.h"
#include "sonoRecording.h"

#include <itkDataObject.h>
#include <itkObjectFactory.h>

namespace sono
{
/** Copies share the pixels, the mask and the recording. Frames keep their numbers: one that is left out stays, marked.
 */
struct SweepContents
{
  std::string name = "the sweep"; // for messages
  std::shared_ptr<const FrameSource> pixels;
  std::vector<Frame> frames;
  PixelMask mask;
  std::shared_ptr<const Recording> recording = std::make_shared<Recording>();
  std::vector<std::string> warnings; // of the reader and of every filter since
};

/** Ultrasound frames, each with a time, a status and a pose. */
class Sweep : public itk::DataObject, public SweepContents
{
public:
  ITK_DISALLOW_COPY_AND_MOVE(Sweep);
  using Self = Sweep;
  using Pointer = itk::SmartPointer<Self>;
  using ConstPointer = itk::SmartPointer<const Self>;
  itkNewMacro(Self);
  itkTypeMacro(Sweep, DataObject);

  /** All frames usable and unmasked. `poses` has one for each frame, or none. */
  static Pointer FromPixels(std::shared_ptr<const FrameSource> source, std::span<const Pose> poses = {});

  Pointer Copy() const;
  void Graft(const itk::DataObject * other) override;

  const FrameFormat & Format() const { return pixels->Format(); }

  /** The numbers of the frames that are usable, and of those that also have a pose. */
  std::vector<std::size_t> UsableFrames() const;
  std::vector<std::size_t> PosedFrames() const;

  /** The name of the picture that a frame was read from, if it was. */
  std::optional<std::string> FileOf(std::size_t frame) const { return recording->FieldOf(frame, fileNameField); }
  /** Of the first frame that has a pose. */
  Vector2 PosedPixelSizeMm() const;
  /** Gives this sweep a recording of its own, which may be changed until the sweep is copied. */
  Recording & EditRecording();

  /** The numbers of the frames that are left out, for each reason. */
  std::map<std::string, std::vector<std::size_t>> FramesLeftOut() const;

  /** Throws, with the reasons, unless the sweep has pictures and at least `count` of them are usable and posed. */
  void RequirePosedFrames(std::size_t count = 1) const;
  void RequirePictures() const;

protected:
  Sweep() = default;
};

/** Calls visit(number, grey picture) for these frames on all threads, while reading them in their order. */
void ForEachPicture(
  const Sweep & sweep, std::span<const std::size_t> frames,
  const std::function<void(std::size_t, const Plane &)> & visit, const Progress & progress = [](double) {});
} // namespace sono
