#include "sonoLoadedFrame.h"

namespace sono
{
namespace
{
std::shared_ptr<const LoadedFrame::Weights> WithSlack(PixelWeights weights)
{
  weights.values.resize(weights.values.size() + vectorSlack);
  return std::make_shared<LoadedFrame::Weights>(std::move(weights.values));
}

template <typename Value>
void Reject(const Value * values, float threshold, PixelWeights & weights)
{
  std::ranges::transform(weights.values, std::span(values, weights.values.size()), weights.values.begin(),
                         [=](std::uint8_t weight, Value value) { return value >= threshold ? weight : 0; });
}
} // namespace

FrameLoader::FrameLoader(const Sweep & sweep, std::optional<double> rejectBelow)
  : m_Sweep(&sweep)
  , m_RejectBelow(rejectBelow)
  , m_Weights(sweep.mask.weights ? WithSlack(*sweep.mask.weights) : nullptr)
{
}

std::shared_ptr<LoadedFrame> FrameLoader::Read(std::size_t index, std::shared_ptr<std::byte> buffer) const
{
  auto frame = std::make_shared<LoadedFrame>();
  frame->format = m_Sweep->Format();
  frame->bounds = m_Sweep->mask.bounds;
  frame->imageToWorld = *m_Sweep->frames[index].imageToWorld;
  frame->weights = m_Weights;
  frame->stored = std::move(buffer);
  m_Sweep->pixels->Read(index, { frame->stored.get(), frame->format.Bytes() });
  return frame;
}

void FrameLoader::Complete(std::size_t index, LoadedFrame & frame) const
{
  const auto & format = frame.format;
  if (format.type != PixelType::UInt8 || format.channels > 1)
  {
    frame.grey.resize(format.Pixels() + vectorSlack);
    LoadGrey(format.type, format.channels, frame.stored.get(), std::span(frame.grey).first(format.Pixels()));
    frame.stored.reset();
  }

  const auto notFinite = [](float value) { return !std::isfinite(value); };
  const bool damaged = (format.type == PixelType::Float || format.type == PixelType::Double) &&
                       std::ranges::count_if(frame.grey, notFinite) > 0;
  const auto & fan = m_Sweep->frames[index].fan;
  if (!damaged && !fan && !m_RejectBelow)
  {
    return;
  }

  auto weights = m_Sweep->mask.weights ? *m_Sweep->mask.weights : PixelWeights(format.columns, format.rows, fullWeight);
  for (std::size_t pixel = 0; damaged && pixel < format.Pixels(); ++pixel)
  {
    if (notFinite(frame.grey[pixel]))
    {
      frame.grey[pixel] = 0;
      weights.values[pixel] = 0;
    }
  }
  if (m_RejectBelow && frame.Bytes())
  {
    Reject(frame.Bytes(), static_cast<float>(*m_RejectBelow), weights);
  }
  else if (m_RejectBelow)
  {
    Reject(frame.grey.data(), static_cast<float>(*m_RejectBelow), weights);
  }
  if (fan)
  {
    ClipToFan(weights, *fan);
  }
  frame.weights = WithSlack(std::move(weights));
  frame.hasOwnWeights = true;
}
} // namespace sono
