#include "sonoOrthogonalPosingFilter.h"

#include "sonoError.h"
#include "sonoFrameFollowing.h"
#include "sonoRestingFrames.h"
#include "sonoStatistics.h"
#include "sonoSweepVolume.h"
#include "sonoVerdict.h"

namespace sono
{
namespace
{
using Summary = OrthogonalPosingFilter::Summary;

void CheckFrameCount(const Sweep & sweep, FusionMethod method)
{
  sweep.RequirePictures();
  const std::size_t count = sweep.UsableFrames().size();
  if (count < OrthogonalPosingFilter::fewestFrames)
  {
    throw Error(
      "{} has {} usable frames, which is too few: each sweep needs at least {}, and 8 or more for a good result.",
      sweep.name, count, OrthogonalPosingFilter::fewestFrames);
  }
  if (method == FusionMethod::Sequential && count > mostStills)
  {
    throw Error(
      "{} has {} frames, and the sequential method takes {}. Use the joint one, or choose some with `step={}`.",
      sweep.name, count, mostStills, (sweep.frames.size() - 1) / mostStills + 1);
  }
}

std::array<SweepCourse, 2> CoursesOf(const std::array<const Sweep *, 2> & sweeps,
                                     const OrthogonalPosingOptions & options, const ProfileGrid & grid,
                                     const Progress & progress)
{
  if (options.method == FusionMethod::Sequential)
  {
    return { CourseOfStills(*sweeps[0]), CourseOfStills(*sweeps[1]) };
  }
  auto courses = TraceCourses(sweeps, options.pixelSizeMm, grid, progress);
  for (const int sweep : { transversal, longitudinal })
  {
    if (courses[sweep].keys.size() < OrthogonalPosingFilter::fewestFrames)
    {
      throw Error("The probe hardly moves in {}: its {} frames all show nearly the same tissue. Each sweep must pass "
                  "through at least 5 mm of it.",
                  sweeps[sweep]->name, courses[sweep].numbers.size());
    }
  }
  return courses;
}

std::vector<PlacedFrame> KeysOf(const Solution & solution, const CrossingFit & fit, int sweep)
{
  std::vector<PlacedFrame> keys;
  for (std::size_t index = 0; index < solution.layout.size(); ++index)
  {
    if (solution.layout[index].sweep == sweep)
    {
      keys.push_back({ solution.layout[index], fit.frames[index],
                       solution.uncertaintyMm.empty() ? std::nullopt : solution.uncertaintyMm[index],
                       solution.edgeDoubtsMm.empty() ? 0 : solution.edgeDoubtsMm[index] });
    }
  }
  return keys;
}

/** Why a frame gets no pose, if it gets none. */
std::optional<std::string> ObjectionTo(const PlacedFrame & frame, double usualUncertaintyMm, double scale)
{
  // The first still at the other sweep's edge is in doubt by about 1 mm. The limit keeps it, since the volume needs it,
  // and drops those further out.
  constexpr double mostDoubtMm = 1.35;
  // A frame that crosses nothing is placed by its neighbours alone. It stays if that is good to about a still's step.
  constexpr double mostUncertaintyMm = 2;
  constexpr double mostOfUsual = 2; // in a sweep that is uncertain throughout, the limits rise to this many medians
  const auto isTooMuch = [&](double mm, double alwaysAllowedMm)
  { return !(mm <= std::max(alwaysAllowedMm * scale, mostOfUsual * usualUncertaintyMm)); };
  if (frame.fit.crossings == 0 && isTooMuch(frame.uncertaintyMm.value_or(INFINITY), mostUncertaintyMm))
  {
    return "it crosses no frame of the other sweep";
  }
  if (!frame.place.used)
  {
    return "it fits nowhere among the frames of the other sweep";
  }
  if (isTooMuch(frame.edgeDoubtMm, mostDoubtMm))
  {
    return "too little of it crosses the other sweep to fix its place";
  }
  return std::nullopt;
}

/** A copy of the sweep with the frames' poses, which are also described in the summary. */
Sweep::Pointer PosedAndDescribed(const Sweep & sweep, int which, const SweepCourse & course, const Stacks & stacks,
                                 std::span<const PlacedFrame> frames, Summary & summary)
{
  auto posed = sweep.Copy();
  std::ranges::for_each(posed->frames, [](Frame & frame) { frame.imageToWorld.reset(); });
  Layout placed;
  std::vector<double> uncertaintiesMm;
  std::ranges::for_each(frames,
                        [&](const PlacedFrame & frame) { uncertaintiesMm.push_back(frame.uncertaintyMm.value_or(0)); });
  const double usualMm = Median(uncertaintiesMm);
  for (std::size_t index = 0; index < frames.size(); ++index)
  {
    const auto & [place, fit, uncertaintyMm, edgeDoubtMm] = frames[index];
    const std::size_t number = course.numbers[index];
    const auto objection = ObjectionTo(frames[index], usualMm, stacks.scale);
    summary.frames[which].push_back({ number, fit.crossings, fit.residual * stacks.blackAndRange[transversal][1],
                                      fit.agreement, objection ? std::nullopt : uncertaintyMm, place.squeezeMm });
    if (objection)
    {
      posed->frames[number].LeaveOut(FrameStatus::NoPose, *objection);
      continue;
    }
    posed->frames[number].imageToWorld = place.LocalToWorld() * stacks.frames[which].imageToLocal;
    placed.push_back(place);
  }
  if (placed.size() < OrthogonalPosingFilter::fewestFrames)
  {
    throw Error("Only {} frames of {} cross the other sweep, so the two do not show the same object.", placed.size(),
                sweep.name);
  }
  const Eigen::VectorXd placesMm = PlacesAlong(stacks, placed, which);
  summary.spanMm[which] = placesMm.maxCoeff() - placesMm.minCoeff();
  summary.isClip[which] = course.IsClip();
  summary.bySpeckle[which] = !course.speckle.empty();
  std::ranges::transform(course.turns, std::back_inserter(summary.turns[which]),
                         [&](std::size_t turn) { return course.numbers[turn]; });
  return posed;
}

/** The factor and the offset that give a sweep the transversal one's greys. */
Vector2 GreyMapOf(int which, const Stacks & stacks, const CrossingFit & fit)
{
  if (which == transversal)
  {
    return { 1, 0 };
  }
  const Vector2 & own = stacks.blackAndRange[which];
  const Vector2 & wanted = stacks.blackAndRange[transversal];
  const double factor = fit.greyMap[0] * wanted[1] / own[1];
  return { factor, wanted[0] + wanted[1] * fit.greyMap[1] - factor * own[0] };
}

void Mirror(Sweep & sweep)
{
  for (const std::size_t number : sweep.PosedFrames())
  {
    auto & imageToWorld = *sweep.frames[number].imageToWorld;
    imageToWorld = WithNormalColumn(Eigen::Scaling(Vector3(1, 1, -1)) * imageToWorld);
  }
}

/** With even steps, and with the poses found. */
void MeasureSharedBits(const Stacks & stacks, const Layout & found, Summary & summary)
{
  const Layout unspread = EvenLayout(stacks, { Vector2::Zero(), Vector2::Zero() });
  const Layout even = EvenLayout(stacks, AssumedEnds(stacks, unspread, summary.backwards));
  ParallelFor(2,
              [&](std::size_t after)
              {
                const Layout & layout = after == 1 ? found : even;
                double & bits = after == 1 ? summary.bitsAfter : summary.bitsBefore;
                bits = SharedBits(PosedKeys(stacks, layout, transversal), PosedKeys(stacks, layout, longitudinal));
              });
}
} // namespace

const Vocabulary<FusionMethod> & FusionMethodNames()
{
  static const Vocabulary<FusionMethod> names{ { "joint", FusionMethod::Joint },
                                               { "sequential", FusionMethod::Sequential } };
  return names;
}

const Vocabulary<AngleSource> & AngleSourceNames()
{
  using enum AngleSource;
  static const Vocabulary<AngleSource> names{
    { "assumed", Assumed }, { "given", Given }, { "path", Path }, { "speckle", Speckle }
  };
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
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { CheckFrameCount(*sweep, options.method); });
  if (options.angleDeg &&
      (options.method != FusionMethod::Joint || !(std::abs(*options.angleDeg - 90) <= 90 - leastAngleDeg)))
  {
    throw Error("The sweeps cannot be crossed at {:g} degrees: the joint method takes {:g} to {:g}, and the sequential "
                "one no angle.",
                *options.angleDeg, leastAngleDeg, 180 - leastAngleDeg);
  }
  // Rough shares of the time, for the progress.
  constexpr double tracedAt = 0.2;
  constexpr double solvedAt = 0.7;
  constexpr double perSweep = (1 - solvedAt) / 2;
  const ProfileGrid grid(sweeps, options.pixelSizeMm);
  const auto courses = CoursesOf(sweeps, options, grid, PartOf(progress, 0, tracedAt));
  const Stacks stacks(sweeps, options.pixelSizeMm, courses, grid);
  const Crossings middle(stacks, Crossings::Middle);
  const Crossings finest(stacks, Crossings::Finest);
  const auto solving = PartOf(progress, tracedAt, solvedAt);
  const Solution solution = options.method == FusionMethod::Joint
                              ? SolveJointly(stacks, middle, finest, options.angleDeg, solving)
                              : SolveSequentially(sweeps, stacks, solving);
  const CrossingFit fit(stacks, middle, solution.layout);
  const CrossingFit closely(stacks, finest, solution.layout);
  m_Summary = { .backwards = RunsBackwards(solution.layout),
                .angle = solution.angle,
                .agreement = closely.agreement,
                .mismatch = closely.mismatch };
  if (solution.evidence)
  {
    m_Summary.leftOutLikeness = solution.evidence->likeness;
    m_Summary.lead = solution.evidence->lead;
  }
  RequireEvidence(solution, m_Summary, sweeps);

  std::array<Sweep::Pointer, 2> posed;
  for (const int sweep : { transversal, longitudinal })
  {
    const SweepCourse & course = courses[sweep];
    const auto following = PartOf(progress, solvedAt + perSweep * sweep, solvedAt + perSweep * (sweep + 1));
    const auto frames = course.IsClip() ? FollowKeys(*sweeps[sweep], options.pixelSizeMm[sweep], sweep, course, stacks,
                                                     middle, solution, fit, following)
                                        : KeysOf(solution, fit, sweep);
    posed[sweep] = PosedAndDescribed(*sweeps[sweep], sweep, course, stacks, frames, m_Summary);
    if (solution.evidence)
    {
      m_Summary.spanUncertaintiesMm[sweep] = m_Summary.spanMm[sweep] * solution.evidence->lengthUncertainties[sweep];
    }
    std::vector<double> squeezesMm(sweeps[sweep]->frames.size());
    std::ranges::for_each(m_Summary.frames[sweep],
                          [&](const FrameFit & own) { squeezesMm[own.frame] = own.compressionMm; });
    ShowAtRest(*posed[sweep], std::move(squeezesMm), GreyMapOf(sweep, stacks, fit), options.pixelSizeMm[sweep].y(),
               stacks.scale);
  }
  m_Summary.warnings = DoubtsAbout(solution, m_Summary, { posed[0], posed[1] }, stacks.scale);
  MeasureSharedBits(stacks, solution.layout, m_Summary);

  for (const int sweep : { transversal, longitudinal })
  {
    if (options.mirror)
    {
      Mirror(*posed[sweep]);
    }
    GetOutput(sweep)->Graft(posed[sweep]);
  }
  m_Summary.backwards[transversal] = m_Summary.backwards[transversal] != options.mirror;
}
} // namespace sono
