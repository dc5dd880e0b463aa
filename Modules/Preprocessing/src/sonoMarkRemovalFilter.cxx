#include "sonoMarkRemovalFilter.h"

#include "sonoColour.h"
#include "sonoInpainting.h"
#include "sonoRegions.h"

namespace sono
{
namespace
{
/** As shares of white. The beam spreads an echo over several columns, so even a saturated one cannot fall this far
 *  within two pixels on both sides. Lossy coding dims a stroke a little. */
constexpr float strokeGrey = 0.8F;
constexpr float strokeContrast = 0.3F;
constexpr float leastChroma = 0.08F;

/** Fewer sharp pixels than this in a frame are noise. The two crosses of a caliper have about 30. */
constexpr std::size_t fewestStrokePixels = 14;

struct Marks
{
  std::vector<int> strokes; // as offsets in the frame
  std::vector<int> flow;
};

/** Layers of tissue make thin bright rows too, so a stroke is known by a part that is thin across, of one grey along,
 * and some pixels high. It is then followed along its rows, where it keeps that grey. */
std::vector<int> WhiteStrokesOf(const Plane & grey, const PixelMask & mask, float white)
{
  constexpr int side = 2;           // pixels from a stroke to the ground beside it
  constexpr float evenness = 0.06F; // as a share of white: what lossy coding may change along a stroke
  const auto isThin = [&](const float * pixel, int stride)
  { return *pixel - std::max(pixel[-side * stride], pixel[side * stride]) > strokeContrast * white; };
  std::vector<int> strokes;
  const Rectangle inner = mask.bounds.Intersection({ side, side, grey.columns - 2 * side, grey.rows - 2 * side });
  for (int row = inner.row; row < inner.row + inner.rows; ++row)
  {
    for (int column = inner.column; column < inner.column + inner.columns; ++column)
    {
      const float * pixel = &grey(column, row);
      if (*pixel < strokeGrey * white || !isThin(pixel, 1))
      {
        continue;
      }
      const auto goesOn = [&](int stride)
      { return std::abs(pixel[stride] - *pixel) < evenness * white && isThin(pixel + stride, 1); };
      const auto runs = [&](int stride) { return goesOn(stride) && goesOn(-stride); };
      const bool roomy = column > side && column + side + 1 < grey.columns;
      if (runs(grey.columns) || (roomy && (runs(grey.columns + 1) || runs(grey.columns - 1))))
      {
        strokes.push_back(row * grey.columns + column);
      }
    }
  }
  if (strokes.size() < fewestStrokePixels / 2)
  {
    return {};
  }

  // The frame is marked, in this grey. So all else that is thin and of this grey is drawn too.
  float ink = 0;
  std::ranges::for_each(strokes, [&](int offset) { ink += grey.values[offset] / static_cast<float>(strokes.size()); });
  for (int row = inner.row; row < inner.row + inner.rows; ++row)
  {
    for (int column = inner.column; column < inner.column + inner.columns; ++column)
    {
      const float * pixel = &grey(column, row);
      if (*pixel > ink - evenness * white && (isThin(pixel, 1) || isThin(pixel, grey.columns)))
      {
        strokes.push_back(row * grey.columns + column);
      }
    }
  }
  return strokes;
}

void AddColoured(const std::vector<Plane> & rgb, const PixelMask & mask, const Eigen::Vector2f & tint, float white,
                 Marks & marks)
{
  PixelWeights coloured(rgb[0].columns, rgb[0].rows);
  std::vector<int> offsets;
  for (int offset = 0; offset < std::ssize(coloured.values); ++offset)
  {
    if (Colour(rgb, offset).IsColoured(tint, leastChroma * white) &&
        mask.Contains(offset % coloured.columns, offset / coloured.columns))
    {
      coloured.values[offset] = fullWeight;
      offsets.push_back(offset);
    }
  }
  if (offsets.size() >= fewestStrokePixels)
  {
    // Colour that fills most of the square around it is flow. Strokes are thinner than half of that square.
    constexpr int patchRadius = 3;
    const PixelWeights patches = Majority(coloured, patchRadius);
    for (const int offset : offsets)
    {
      auto & kind = patches.values[offset] > 0 ? marks.flow : marks.strokes;
      kind.push_back(offset);
    }
  }
}

void PaintOver(Plane & grey, const Marks & marks, const PixelMask & mask)
{
  std::ranges::for_each(marks.flow, [&](int offset) { grey.values[offset] = 0; });
  PixelWeights covered(grey.columns, grey.rows);
  for (const int offset : marks.strokes)
  {
    CoverWithRim(covered, { offset % grey.columns, offset / grey.columns }, mask);
  }
  Inpainting(covered, mask).Paint(grey);
}
} // namespace

void MarkRemovalFilter::Change(Sweep & sweep)
{
  sweep.RequirePictures();
  m_MarkedFrames.clear();
  FrameFormat format = sweep.Format();
  const bool inColour = format.channels >= 3;
  // Marks are drawn on a screen, which has 8 bits. Deeper frames come from before it.
  if (format.type != PixelType::UInt8)
  {
    return;
  }
  constexpr float white = 255;
  const Eigen::Vector2f tint = inColour ? TintOf(sweep, white) : Eigen::Vector2f::Zero().eval();
  const auto marksOf = [=, mask = sweep.mask](const std::vector<Plane> & channels, Plane & grey)
  {
    grey = inColour ? LumaOf(channels) : channels[0];
    Marks marks{ WhiteStrokesOf(grey, mask, white), {} };
    if (inColour)
    {
      AddColoured(channels, mask, tint, white, marks);
    }
    return marks;
  };

  // Frames are read in their order, and most have no marks and are handed on as they are.
  constexpr std::size_t framesAtOnce = 8;
  const auto usable = sweep.UsableFrames();
  std::vector<char> marked(sweep.frames.size());
  for (std::size_t first = 0; first < usable.size(); first += framesAtOnce)
  {
    const auto frames = std::span(usable).subspan(first, std::min(framesAtOnce, usable.size() - first));
    std::vector<std::vector<Plane>> pictures(frames.size());
    std::ranges::transform(frames, pictures.begin(),
                           [&](std::size_t frame) { return sweep.pixels->ReadChannels(frame); });
    ParallelFor(frames.size(),
                [&](std::size_t i)
                {
                  Plane grey;
                  const Marks marks = marksOf(pictures[i], grey);
                  marked[frames[i]] = marks.strokes.empty() && marks.flow.empty() ? 0 : 1;
                });
    ProgressOf (*this)(static_cast<double>(first + frames.size()) / static_cast<double>(usable.size()));
  }
  std::ranges::copy_if(usable, std::back_inserter(m_MarkedFrames),
                       [&](std::size_t frame) { return marked[frame] != 0; });
  if (m_MarkedFrames.empty())
  {
    return;
  }

  format.channels = 1;
  sweep.pixels = std::make_shared<ComputedFrames>(
    format, sweep.pixels->Count(), sweep.pixels,
    [=, source = sweep.pixels, mask = sweep.mask](std::size_t frame, std::span<std::byte> pixels)
    {
      Plane grey;
      if (marked[frame] != 0)
      {
        const Marks marks = marksOf(source->ReadChannels(frame), grey);
        PaintOver(grey, marks, mask);
      }
      else
      {
        grey = source->ReadGrey(frame);
      }
      StoreAs(format.type, grey.values, pixels.data());
    });
}
} // namespace sono
