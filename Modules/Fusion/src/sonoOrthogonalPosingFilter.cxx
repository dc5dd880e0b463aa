#include "sonoOrthogonalPosingFilter.h"

#include "sonoCrossingFit.h"
#include "sonoError.h"
#include "sonoPosingMethods.h"
#include "sonoStatistics.h"
#include "sonoSweepVolume.h"

namespace sono
{
namespace
{
using Summary = OrthogonalPosingFilter::Summary;

/** With all their frames free to move, sweeps of different simulated necks reach up to 0.5, and true pairs 0.9 or more.
 *  Two specimens in water agree by their outline alone, and only the mismatch tells them apart. */
constexpr double leastAgreement = 0.55;
constexpr double goodAgreement = 0.8;
constexpr double goodMismatch = 0.9;

void CheckFrameCount(const Sweep & sweep)
{
  sweep.RequirePictures();
  const std::size_t count = sweep.UsableFrames().size();
  if (count < OrthogonalPosingFilter::fewestFrames)
  {
    throw Error(
      "{} has {} usable frames, which is too few: each sweep needs at least {}, and 8 or more for a good result.",
      sweep.name, count, OrthogonalPosingFilter::fewestFrames);
  }
  if (count > OrthogonalPosingFilter::mostFrames)
  {
    throw Error("{} has {} frames, and each sweep may have {}. Choose some with --step {}.", sweep.name, count,
                OrthogonalPosingFilter::mostFrames, (sweep.frames.size() - 1) / OrthogonalPosingFilter::mostFrames + 1);
  }
}

/** Another source's frames, each with its own factor and offset. */
class RegainedFrames : public FrameSource
{
public:
  RegainedFrames(std::shared_ptr<const FrameSource> source, std::vector<Eigen::Vector2f> factorsAndOffsets)
    : FrameSource({ source->Format().columns, source->Format().rows, 1, PixelType::Float }, source->Count())
    , m_Source(std::move(source))
    , m_FactorsAndOffsets(std::move(factorsAndOffsets))
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    Plane grey = m_Source->ReadGrey(frame);
    ArrayOf(grey) = ArrayOf(grey) * m_FactorsAndOffsets[frame][0] + m_FactorsAndOffsets[frame][1];
    StoreAs(PixelType::Float, grey.values, pixels.data());
  }

  void Verify() const override { m_Source->Verify(); }

private:
  std::shared_ptr<const FrameSource> m_Source;
  std::vector<Eigen::Vector2f> m_FactorsAndOffsets;
};

void MatchGains(Sweep & sweep, int which, const Stacks & stacks, const Layout & layout)
{
  std::vector<Eigen::Vector2f> maps(sweep.frames.size(), Eigen::Vector2f(1, 0));
  const Vector2 & own = stacks.blackAndRange[which];
  const Vector2 & wanted = stacks.blackAndRange[transversal];
  for (const std::size_t index : UsedFrames(layout, which))
  {
    const Placement & frame = layout[index];
    const double factor = std::exp(frame.gain) * wanted[1] / own[1];
    maps[stacks.frames[which].numbers[frame.position]] =
      Vector2(factor, wanted[0] + wanted[1] * frame.offset - factor * own[0]).cast<float>();
  }
  sweep.pixels = std::make_shared<RegainedFrames>(sweep.pixels, maps);
}

void DescribeFrames(const Solution & solution, const CrossingFit & fit, const Stacks & stacks,
                    const std::array<Sweep::Pointer, 2> & posed, Summary & summary)
{
  for (std::size_t index = 0; index < solution.layout.size(); ++index)
  {
    const Placement & placement = solution.layout[index];
    const std::size_t number = stacks.frames[placement.sweep].numbers[placement.position];
    const auto & own = fit.frames[index];
    summary.frames[placement.sweep].push_back(
      { number, own.crossings, own.residual * stacks.blackAndRange[transversal][1], own.agreement,
        solution.uncertaintyMm.empty() ? std::nullopt : solution.uncertaintyMm[index] });
    if (!placement.used)
    {
      posed[placement.sweep]->frames[number].LeaveOut(
        FrameStatus::NoPose, own.crossings == 0 ? "it crosses no frame of the other sweep"
                                                : "it fits nowhere among the frames of the other sweep");
    }
  }
  for (const int sweep : { transversal, longitudinal })
  {
    const auto used = UsedFrames(solution.layout, sweep);
    summary.spanMm[sweep] =
      std::abs((solution.layout[used.back()].face - solution.layout[used.front()].face)[AxisAlong(sweep)]);
  }
}

void Judge(const Solution & solution, FusionMethod method, const std::array<const Sweep *, 2> & sweeps, double scale,
           Summary & summary)
{
  // The sequential method leaves frames where they do not agree, even if they could.
  if (summary.agreement < (method == FusionMethod::Joint ? leastAgreement : 0.1))
  {
    throw Error("{} and {} do not show the same object: at their best, crossing frames agree by {:.2f}, where a true "
                "pair reaches {} or more. Check that one is transversal and the other longitudinal, and the pixel size "
                "and the image area.",
                sweeps[0]->name, sweeps[1]->name, summary.agreement, goodAgreement);
  }
  if (summary.agreement < goodAgreement || summary.mismatch > goodMismatch)
  {
    summary.warnings.push_back(fmt::format(
      "The sweeps fit poorly: their agreement is {:.2f} and their mismatch {:.2f}, where a good fit has over {} and "
      "under {}. They may not show the same object, it may have changed between them, or the poses may be wrong.",
      summary.agreement, summary.mismatch, goodAgreement, goodMismatch));
  }
  for (const int sweep : { transversal, longitudinal })
  {
    const auto & name = sweeps[sweep]->name;
    if (solution.directionUnsure[sweep])
    {
      summary.warnings.push_back(fmt::format("{} fits about as well in the opposite direction. The object looks alike "
                                             "from both ends, so the volume may be reversed along {}.",
                                             name, sweep == transversal ? 'z' : 'x'));
    }
    if (const std::size_t count = UsedFrames(solution.layout, sweep).size(); count < 7)
    {
      summary.warnings.push_back(
        fmt::format("{} has only {} frames in use. So few can fit by chance, and leave wide gaps.", name, count));
    }
    std::vector<std::size_t> unsure;
    for (const auto & frame : summary.frames[sweep])
    {
      if (frame.uncertaintyMm > scale)
      {
        unsure.push_back(frame.frame);
      }
    }
    if (!unsure.empty())
    {
      summary.warnings.push_back(
        fmt::format("{}: the images hardly fix the place of frame {}, which may be off by more than {:.2g} mm.", name,
                    DescribeRanges(unsure), scale));
    }
  }
}
} // namespace

const Vocabulary<FusionMethod> & FusionMethodNames()
{
  static const Vocabulary<FusionMethod> names{ { "joint", FusionMethod::Joint },
                                               { "sequential", FusionMethod::Sequential } };
  return names;
}

OrthogonalPosingFilter::OrthogonalPosingFilter()
{
  SetNumberOfRequiredInputs(2);
  SetNumberOfRequiredOutputs(2);
  SetNthOutput(0, Sweep::New());
  SetNthOutput(1, Sweep::New());
}

void OrthogonalPosingFilter::GenerateData()
{
  const auto & options = GetOptions();
  const auto progress = ProgressOf(*this);
  const std::array sweeps{ static_cast<const Sweep *>(GetInput(0)), static_cast<const Sweep *>(GetInput(1)) };
  std::ranges::for_each(sweeps, [](const Sweep * sweep) { CheckFrameCount(*sweep); });
  const Stacks stacks(sweeps, options.pixelSizeMm);
  const Crossings finest(stacks, Crossings::Finest);
  const auto solving = PartOf(progress, 0.05, 0.9);
  const Solution solution = options.method == FusionMethod::Joint ? SolveJointly(stacks, finest, solving)
                                                                  : SolveSequentially(sweeps, stacks, solving);

  const auto pose = [&](const Layout & layout)
  {
    return std::array{ Posed(*sweeps[0], transversal, stacks, layout),
                       Posed(*sweeps[1], longitudinal, stacks, layout) };
  };
  const auto posed = pose(solution.layout);
  const CrossingFit fit(finest, solution.layout, stacks.scale);
  m_Summary = {};
  m_Summary.agreement = fit.agreement;
  m_Summary.mismatch = fit.mismatch;
  m_Summary.backwards = RunsBackwards(solution.layout);
  DescribeFrames(solution, fit, stacks, posed, m_Summary);
  Judge(solution, options.method, sweeps, stacks.scale, m_Summary);

  const auto even = pose(EvenLayout(
    stacks, AssumedEnds(stacks, EvenLayout(stacks, { Vector2::Zero(), Vector2::Zero() }), m_Summary.backwards)));
  m_Summary.bitsBefore = SharedBits(even[0], even[1]);
  m_Summary.bitsAfter = SharedBits(posed[0], posed[1]);
  for (const int sweep : { transversal, longitudinal })
  {
    MatchGains(*posed[sweep], sweep, stacks, solution.layout);
    for (const std::size_t number : options.mirror ? posed[sweep]->PosedFrames() : std::vector<std::size_t>())
    {
      auto & imageToWorld = *posed[sweep]->frames[number].imageToWorld;
      imageToWorld = WithNormalColumn(Eigen::Scaling(Vector3(1, 1, -1)) * imageToWorld);
    }
    GetOutput(sweep)->Graft(posed[sweep]);
  }
  m_Summary.backwards[transversal] = m_Summary.backwards[transversal] != options.mirror;
}
} // namespace sono
