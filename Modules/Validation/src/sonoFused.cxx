#include "sonoFused.h"

namespace sono
{
Fused::Fused(const CrossingPair & truth, FuseOptions options)
  : m_Truth(truth)
{
  options.transversalPixelSizeMm = truth[0]->PosedPixelSizeMm();
  options.longitudinalPixelSizeMm = truth[1]->PosedPixelSizeMm();
  options.posesOnly = true;
  Context context;
  m_Result = Fuse(truth[0], truth[1], options, context);
}

PoseComparison Fused::Compare(int sweeps) const
{
  PoseTable found;
  PoseTable wanted;
  for (int which = 0; which < sweeps; ++which)
  {
    const auto name = fmt::to_string(which);
    std::ranges::copy(PosesOf(*Posed()[which], name), std::back_inserter(found));
    std::ranges::copy(PosesOf(*m_Truth[which], name), std::back_inserter(wanted));
  }
  return ComparePoses(found, wanted, { .align = true });
}

double Fused::UncertaintyMm() const
{
  std::vector<double> uncertaintiesMm;
  for (const auto & frames : GetSummary().frames)
  {
    for (const auto & frame : frames)
    {
      if (frame.uncertaintyMm)
      {
        uncertaintiesMm.push_back(*frame.uncertaintyMm);
      }
    }
  }
  return Summarise(uncertaintiesMm).rms;
}

double Fused::LengthError() const
{
  const auto errorOf = [](const Sweep & found, const Sweep & truth)
  {
    const auto frames = found.PosedFrames();
    const Vector3 middle = found.mask.bounds.Centre();
    const auto lengthIn = [&](const Sweep & sweep)
    {
      const Vector3 first = *sweep.frames[frames.front()].imageToWorld * middle;
      const Vector3 last = *sweep.frames[frames.back()].imageToWorld * middle;
      return (last - first).norm();
    };
    return std::abs(lengthIn(found) / lengthIn(truth) - 1);
  };
  return std::max(errorOf(*Posed()[0], *m_Truth[0]), errorOf(*Posed()[1], *m_Truth[1]));
}

Volume::Pointer Fused::On(const Grid & grid, const Pose & fusedToScene) const
{
  const Pose back = fusedToScene.inverse();
  const Grid inFused{ grid.size, grid.spacingMm, back * grid.originMm, back.linear() * grid.axes };
  Context context;
  auto volume = FusedVolume(m_Result, { .like = inFused }, context);
  grid.Describe(*volume);
  return volume;
}
} // namespace sono
