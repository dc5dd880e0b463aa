#include "sonoReframingFilters.h"
#include "sonoCatheter.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
/** Makes everything but the pixels follow a change of their places to factor * place + shift. */
void Reframe(Sweep & sweep, double factor, const Vector2 & shift)
{
  const Pose oldToNew = Eigen::Translation3d(shift.x(), shift.y(), 0) * Eigen::Scaling(factor);
  for (Frame & frame : sweep.frames)
  {
    frame.imageToWorld = frame.imageToWorld ? std::optional(*frame.imageToWorld * oldToNew.inverse()) : std::nullopt;
    if (auto & fan = frame.fan)
    {
      fan = Fan{ factor * fan->apex + shift, fan->fromDeg, fan->toDeg, factor * fan->innerRadius,
                 factor * fan->outerRadius };
    }
  }
  Recording & recording = sweep.EditRecording();
  recording.storedToImage = oldToNew * recording.storedToImage;
  if (const auto catheter = CatheterOf(sweep))
  {
    RecordCatheter(recording, { factor * catheter->centre + shift, catheter->ring });
  }
  if (recording.pixelSizeMm)
  {
    *recording.pixelSizeMm /= factor;
  }
  // PLUS's way of keeping a calibration true for frames that were cut.
  const PoseTrack uncut{ std::vector(sweep.frames.size(), ToolSample{ Pose::Identity(), ToolStatus::Ok }),
                         FrameTimesOf(sweep) };
  for (auto & sample : recording.tracks.try_emplace({ "Image", "CroppedImage" }, uncut).first->second.samples)
  {
    sample.pose = oldToNew * sample.pose;
  }

  const auto & format = sweep.Format();
  PixelMask & mask = sweep.mask;
  const auto corners = mask.bounds.Corners();
  const Box old = Box(corners[0]).extend(corners[1]).extend(corners[2]).extend(corners[3]);
  const Vector3 half(0.5, 0.5, 0);
  const Eigen::Vector2i first = (oldToNew * (old.min() - half)).head<2>().array().ceil().cast<int>();
  const Eigen::Vector2i last = (oldToNew * (old.max() + half)).head<2>().array().floor().cast<int>();
  mask.bounds = RectangleOf({ first, last }).Intersection({ 0, 0, format.columns, format.rows });
  if (const auto before = mask.weights)
  {
    const auto weights = std::make_shared<PixelWeights>(format.columns, format.rows);
    const auto nearest = [&](int place, int axis, int size)
    { return std::clamp(static_cast<int>(std::lround((place - shift[axis]) / factor)), 0, size - 1); };
    for (int row = 0; row < format.rows; ++row)
    {
      for (int column = 0; column < format.columns; ++column)
      {
        (*weights)(column, row) = (*before)(nearest(column, 0, before->columns), nearest(row, 1, before->rows));
      }
    }
    mask.weights = weights;
  }
}

void DropSkippedFrames(Sweep & sweep)
{
  std::vector<std::size_t> kept;
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    if (sweep.frames[index].status != FrameStatus::Skipped)
    {
      kept.push_back(index);
    }
  }
  if (kept.size() == sweep.frames.size())
  {
    return;
  }
  const auto thin = [&]<typename Item>(std::vector<Item> & items)
  {
    std::vector<Item> rest;
    for (const std::size_t index : std::span(kept).first(items.empty() ? 0 : kept.size()))
    {
      rest.push_back(items.at(index));
    }
    items = std::move(rest);
  };
  Recording & recording = sweep.EditRecording();
  thin(sweep.frames);
  thin(recording.frameFields);
  for (auto & [name, track] : recording.tracks)
  {
    thin(track.samples);
    thin(track.timesS);
  }
  for (std::size_t i = 0; i < recording.frameFields.size(); ++i)
  {
    if (i == 0 || kept[i - 1] + 1 != kept[i])
    {
      std::erase_if(recording.frameFields[i], [](const auto & field) { return field.first == repeatField; });
    }
  }
  sweep.pixels = std::make_shared<ComputedFrames>(
    sweep.Format(), kept.size(), sweep.pixels,
    [kept, all = sweep.pixels](std::size_t frame, std::span<std::byte> pixels) { all->Read(kept[frame], pixels); });
}
} // namespace

void ScalingFilter::Change(Sweep & sweep)
{
  const double factor = GetOptions().factor;
  if (factor == 1)
  {
    return;
  }
  sweep.RequirePictures();
  FrameFormat format = sweep.Format();
  const Eigen::Array2d size = (factor * Eigen::Array2d(format.columns, format.rows) + 1e-9).floor();
  if (!(factor * std::min(sweep.mask.bounds.columns, sweep.mask.bounds.rows) >= 2 &&
        size.maxCoeff() <= limits::frameSide))
  {
    throw Error("{}: scaled by {:g}, the image would not have 2 to {} pixels a side.", sweep.name, factor,
                limits::frameSide);
  }
  format.columns = static_cast<int>(size.x());
  format.rows = static_cast<int>(size.y());
  const double shift = (factor - 1) / 2;
  sweep.pixels = MapPlanes(sweep.pixels, format,
                           [=, mask = sweep.mask](Plane plane)
                           {
                             if (factor < 1)
                             {
                               const double sigma = 0.4 * std::sqrt(1 / (factor * factor) - 1);
                               const Plane smooth = BlurKnown(WithinMask(plane, mask), sigma, sigma);
                               ArrayOf(plane) = ArrayOf(smooth).isNaN().select(ArrayOf(plane), ArrayOf(smooth));
                             }
                             Plane scaled(format.columns, format.rows);
                             for (int row = 0; row < format.rows; ++row)
                             {
                               for (int column = 0; column < format.columns; ++column)
                               {
                                 scaled(column, row) = Sample(plane, (column - shift) / factor, (row - shift) / factor);
                               }
                             }
                             return scaled;
                           });
  Reframe(sweep, factor, { shift, shift });
}

void CuttingFilter::Change(Sweep & sweep)
{
  DropSkippedFrames(sweep);
  const auto [crop, blank] = GetOptions();
  if (!crop && !blank)
  {
    return;
  }
  const FrameFormat whole = sweep.Format();
  const Rectangle area = crop ? sweep.mask.bounds : Rectangle{ 0, 0, whole.columns, whole.rows };
  const auto cut =
    [=, blank = blank, mask = sweep.mask, source = sweep.pixels](std::size_t frame, std::span<std::byte> pixels)
  {
    const auto stored = source->ReadStored(frame);
    const std::size_t bytes = whole.PixelBytes();
    auto output = pixels.begin();
    for (int row = area.row; row < area.row + area.rows; ++row)
    {
      for (int column = area.column; column < area.column + area.columns; ++column)
      {
        output =
          blank && !mask.Contains(column, row)
            ? std::fill_n(output, bytes, std::byte{})
            : std::copy_n(&stored[(static_cast<std::size_t>(row) * whole.columns + column) * bytes], bytes, output);
      }
    }
  };
  sweep.pixels = std::make_shared<ComputedFrames>(FrameFormat{ area.columns, area.rows, whole.channels, whole.type },
                                                  sweep.frames.size(), sweep.pixels, cut);
  if (crop)
  {
    Reframe(sweep, 1, Vector2(-area.column, -area.row));
  }
}
} // namespace sono
