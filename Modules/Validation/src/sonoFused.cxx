#include "sonoFused.h"

#include "sonoFusionFilter.h"
#include "sonoText.h"

namespace sono
{
Fused::Fused(const CrossingPair & truth, OrthogonalPosingOptions options)
  : m_Truth(truth)
{
  options.pixelSizeMm = { truth[0]->PosedPixelSizeMm(), truth[1]->PosedPixelSizeMm() };
  m_Posing->SetTransversal(truth[0]);
  m_Posing->SetLongitudinal(truth[1]);
  m_Posing->SetOptions(options);
  m_Posing->Update();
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
      uncertaintiesMm.insert(uncertaintiesMm.end(), frame.uncertaintyMm ? 1 : 0, frame.uncertaintyMm.value_or(0));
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
      return (*sweep.frames[frames.back()].imageToWorld * middle - *sweep.frames[frames.front()].imageToWorld * middle)
        .norm();
    };
    return std::abs(lengthIn(found) / lengthIn(truth) - 1);
  };
  return std::max(errorOf(*Posed()[0], *m_Truth[0]), errorOf(*Posed()[1], *m_Truth[1]));
}

Volume::Pointer Fused::On(const Grid & grid, const Pose & fusedToScene) const
{
  const Pose back = fusedToScene.inverse();
  const auto fusion = FusionFilter::New();
  fusion->SetTransversal(Posed()[0]);
  fusion->SetLongitudinal(Posed()[1]);
  fusion->SetOptions(
    { m_Posing->GetOptions().method == FusionMethod::Joint ? Blend::ByError : Blend::ByDistance,
      { .exactly = Grid{ grid.size, grid.spacingMm, back * grid.originMm, back.linear() * grid.axes } },
      GetSummary().agreement });
  fusion->Update();
  grid.Describe(*fusion->GetOutput());
  return fusion->GetOutput();
}
} // namespace sono
