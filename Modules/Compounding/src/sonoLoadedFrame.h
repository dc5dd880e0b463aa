#pragma once

#include "sonoBlock.h"
#include "sonoSweep.h"

namespace sono
{
/** A frame's pixels and their weights, row by row and with `vectorSlack` after them. */
struct LoadedFrame
{
  using Weights = std::vector<std::uint8_t>;

  FrameFormat format;
  Rectangle bounds;
  Pose imageToWorld;
  std::shared_ptr<std::byte> stored;
  std::vector<float> grey;                // empty if the stored pixels are 8-bit grey, which is used as it is
  std::shared_ptr<const Weights> weights; // none if all are full
  bool hasOwnWeights = false;             // rather than those of the sweep's mask

  const std::uint8_t * Bytes() const
  {
    return grey.empty() ? reinterpret_cast<const std::uint8_t *>(stored.get()) : nullptr;
  }
};

/** Loads the frames of one sweep in two parts, since only the second can be spread over threads. */
class FrameLoader
{
public:
  FrameLoader(const Sweep & sweep, std::optional<double> rejectBelow);

  /** Reads into `buffer`, which must have room for the stored frame and `vectorSlack`. */
  std::shared_ptr<LoadedFrame> Read(std::size_t index, std::shared_ptr<std::byte> buffer) const;

  /** Makes the pixels grey, and takes the weight from those that are rejected, not finite or outside the frame's fan.
   */
  void Complete(std::size_t index, LoadedFrame & frame) const;

private:
  const Sweep * m_Sweep;
  std::optional<double> m_RejectBelow;
  std::shared_ptr<const LoadedFrame::Weights> m_Weights;
};
} // namespace sono
