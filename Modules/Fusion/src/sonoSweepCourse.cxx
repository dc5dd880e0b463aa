#include "sonoSweepCourse.h"

#include "sonoTurns.h"

#include <numeric>

namespace sono
{
namespace
{
std::vector<Profiles> SketchesOfSweep(const Sweep & sweep, const Vector2 & pixelMm, const ProfileGrid & grid,
                                      const std::vector<std::size_t> & numbers)
{
  std::vector<Profiles> sketches;
  constexpr std::size_t framesAtOnce = 32;
  for (std::size_t first = 0; first < numbers.size(); first += framesAtOnce)
  {
    const auto some = std::span(numbers).subspan(first, std::min(framesAtOnce, numbers.size() - first));
    std::ranges::move(SketchesOf({ sweep, pixelMm, grid.rowMm, { some.begin(), some.end() } }, grid),
                      std::back_inserter(sketches));
  }
  return sketches;
}

/** Each frame is measured from an anchor frame, which moves on only once the probe is `leftMm` from it. So the noise
 *  of a pause does not add up. */
std::vector<double> TravelByDifferences(std::span<const Profiles> sketches, const SpacingGauge & gauge, double leftMm)
{
  std::vector<double> travelMm(sketches.size());
  for (std::size_t frame = 1, anchor = 0; frame < sketches.size(); ++frame)
  {
    const double distanceMm = gauge.DistanceMm(sketches[anchor], sketches[frame]);
    travelMm[frame] = travelMm[anchor] + distanceMm;
    anchor = distanceMm > leftMm ? frame : anchor;
  }
  return travelMm;
}

/** The signed way: the travel, with its direction reversed at each turn. */
std::vector<double> Folded(const std::vector<double> & travel, const std::vector<std::size_t> & turns)
{
  std::vector<double> way(travel.size());
  double sense = 1;
  for (std::size_t frame = 1; frame < travel.size(); ++frame)
  {
    sense *= std::ranges::binary_search(turns, frame - 1) ? -1 : 1;
    way[frame] = way[frame - 1] + sense * (travel[frame] - travel[frame - 1]);
  }
  return way;
}

/** From one end of the way to the other, the frames that reach new ground at even steps. */
std::vector<std::size_t> ChooseKeys(std::vector<double> & way, double leastStep)
{
  std::size_t first = std::ranges::min_element(way) - way.begin();
  std::size_t last = std::ranges::max_element(way) - way.begin();
  if (last < first)
  {
    std::swap(first, last);
    std::ranges::for_each(way, [](double & place) { place = -place; });
  }
  const double length = way[last] - way[first];
  const std::size_t steps = std::min(mostKeys - 1, static_cast<std::size_t>(length / leastStep));
  std::vector<std::size_t> keys{ first };
  for (std::size_t step = 1, frame = first; step <= steps; ++step)
  {
    const double wanted = way[first] + length * static_cast<double>(step) / static_cast<double>(steps);
    while (frame < last && way[frame] < wanted)
    {
      ++frame;
    }
    const std::size_t nearest = wanted - way[frame - 1] < way[frame] - wanted ? frame - 1 : frame;
    if (nearest > keys.back() && way[nearest] > way[keys.back()])
    {
      keys.push_back(nearest);
    }
  }
  return keys;
}

std::vector<SpeckleStep> SpeckleIfShared(const Sweep & sweep, const Vector2 & pixelMm, const Progress & progress)
{
  // A clip loses its speckle at a few steps, as where the probe is lifted. Stills lose it at nearly all.
  constexpr double mostLostShare = 0.15;
  auto steps = ChainSpeckle(sweep, pixelMm, progress);
  const auto lost = std::ranges::count_if(steps, &SpeckleStep::lost);
  if (static_cast<double>(lost) > mostLostShare * static_cast<double>(steps.size()))
  {
    return {};
  }
  return steps;
}

void TraceClip(SweepCourse & course, std::span<const Profiles> sketches, const SpacingGauge & gauge,
               const ProfileGrid & grid)
{
  // A station is the least step between keys: about the beam's thickness, since nearer frames add little to each other.
  // That is a millimetre by the differences, and one decorrelation length by the speckle.
  const double station = course.speckle.empty() ? grid.scale : 1;
  std::vector<double> travel{ 0 };
  std::ranges::for_each(course.speckle,
                        [&](const SpeckleStep & step) { travel.push_back(travel.back() + step.travel); });
  if (course.speckle.empty())
  {
    travel = TravelByDifferences(sketches, gauge, station);
  }
  course.turns = FindTurns(sketches, travel, station, !course.speckle.empty(), grid);
  course.way = Folded(travel, course.turns);
  course.keys = ChooseKeys(course.way, station);
}
} // namespace

std::vector<std::size_t> SweepCourse::KeyNumbers() const
{
  std::vector<std::size_t> chosen(keys.size());
  std::ranges::transform(keys, chosen.begin(), [&](std::size_t key) { return numbers[key]; });
  return chosen;
}

SweepCourse CourseOfStills(const Sweep & sweep)
{
  SweepCourse course{ sweep.UsableFrames() };
  course.way.assign(course.numbers.begin(), course.numbers.end());
  course.keys.resize(course.numbers.size());
  std::iota(course.keys.begin(), course.keys.end(), 0);
  return course;
}

std::array<SweepCourse, 2> TraceCourses(const std::array<const Sweep *, 2> & sweeps,
                                        const std::array<Vector2, 2> & pixelMm, const ProfileGrid & grid,
                                        const Progress & progress)
{
  std::array<SweepCourse, 2> courses{ CourseOfStills(*sweeps[0]), CourseOfStills(*sweeps[1]) };
  const bool anyClip = std::max(courses[0].numbers.size(), courses[1].numbers.size()) > mostKeys;
  std::array<std::vector<Profiles>, 2> sketches;
  for (std::size_t sweep = 0; anyClip && sweep < 2; ++sweep)
  {
    sketches[sweep] = SketchesOfSweep(*sweeps[sweep], pixelMm[sweep], grid, courses[sweep].numbers);
  }
  for (std::size_t sweep = 0; sweep < 2; ++sweep)
  {
    SweepCourse & course = courses[sweep];
    if (course.numbers.size() > mostKeys)
    {
      course.speckle =
        SpeckleIfShared(*sweeps[sweep], pixelMm[sweep], PartOf(progress, sweep / 2.0, (sweep + 1) / 2.0));
    }
    if (course.numbers.size() > mostStills || !course.speckle.empty())
    {
      TraceClip(course, sketches[sweep], SpacingGauge(sketches[1 - sweep], grid), grid);
    }
  }
  return courses;
}

} // namespace sono
