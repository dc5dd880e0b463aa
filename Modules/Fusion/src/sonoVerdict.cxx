#include "sonoVerdict.h"

#include "sonoError.h"
#include "sonoFrameList.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
using Summary = OrthogonalPosingFilter::Summary;

/** Both limits lie just above what wrong answers reached. Two different simulated necks had a likeness of 0.36. Passes
 *  over a living leg that do not cross had that too, with a lead of 8. Some that do cross came out a third too short,
 *  with a lead of 14. */
constexpr double leastLikeness = 0.4;
constexpr double leastLead = 16;

/** A length that is 30 % off is then 2.5 standard deviations away. */
constexpr double mostLengthUncertainty = 0.12;

/** Simulated necks reach 0.85 and most cuts through real brains 0.7. */
constexpr double goodLikeness = 0.6;

/** The sequential method moves frames too little to make them agree fully, so it is refused only near chance. */
constexpr double leastSequentialAgreement = 0.1;
constexpr double goodSequentialAgreement = 0.8;

constexpr const char * howToScan = "Sweep both ways over the same stretch, with light and even pressure.";

/** Messages give two standard deviations, in per cent. */
double PercentOff(double deviationShare)
{
  return 2 * 100 * deviationShare;
}

void AddDoubtsAboutFit(const Solution & solution, const Summary & summary, std::vector<std::string> & doubts)
{
  if (!solution.evidence && summary.agreement < goodSequentialAgreement)
  {
    doubts.push_back(fmt::format("The sweeps fit poorly: their agreement is {:.2f}, where a good fit has over {}. The "
                                 "sequential method cannot tell whether the poses are wrong; the joint one can.",
                                 summary.agreement, goodSequentialAgreement));
  }
  if (solution.evidence && solution.evidence->likeness < goodLikeness)
  {
    const auto & shares = solution.evidence->lengthUncertainties;
    doubts.push_back(
      fmt::format("The two views share only part of what they show: their likeness is {:.2f}. The sweeps' "
                  "lengths may be {:.0f} and {:.0f} % off or more, so do not measure along them.",
                  solution.evidence->likeness, PercentOff(shares[0]), PercentOff(shares[1])));
  }
  const CrossingAngle & angle = summary.angle;
  constexpr double contradicting = 3; // standard deviations
  if (angle.source == AngleSource::Given &&
      std::abs(angle.degrees - angle.estimateDeg) > contradicting * angle.uncertaintyDeg)
  {
    doubts.push_back(
      fmt::format("The angle is given as {:.0f} degrees, but the probe's path shows {:.0f}, give or take {:.0f}.",
                  angle.degrees, angle.estimateDeg, angle.uncertaintyDeg));
  }
}
} // namespace

void RequireEvidence(const Solution & solution, const Summary & summary, const std::array<const Sweep *, 2> & sweeps)
{
  const auto & evidence = solution.evidence;
  const bool areUnlike =
    evidence ? !(evidence->likeness >= leastLikeness) : summary.agreement < leastSequentialAgreement;
  if (areUnlike)
  {
    throw Error(
      "{} and {} do not show the same object, or do not cross: at their best, crossing frames are alike by "
      "{:.2f}, and {} is needed. Check that one is transversal and the other longitudinal, and the pixel sizes "
      "and the image areas.",
      sweeps[0]->name, sweeps[1]->name, evidence ? evidence->likeness : summary.agreement,
      evidence ? leastLikeness : leastSequentialAgreement);
  }
  if (evidence && !(evidence->lead >= leastLead))
  {
    throw Error(
      "The images do not tell how {} and {} lie across each other: the best way leads the next by {:.1f}, and {} "
      "is needed. They may overlap too little, or not show the same object. {}",
      sweeps[0]->name, sweeps[1]->name, evidence->lead, leastLead, howToScan);
  }
  for (std::size_t sweep = 0; evidence && sweep < 2; ++sweep)
  {
    if (!(evidence->lengthUncertainties[sweep] <= mostLengthUncertainty))
    {
      throw Error("The images do not tell how long {} is: it may be {:.0f} % off. Too little of it crosses {}, or the "
                  "tissue changes too little along it. {}",
                  sweeps[sweep]->name, PercentOff(evidence->lengthUncertainties[sweep]), sweeps[1 - sweep]->name,
                  howToScan);
    }
  }
}

std::vector<std::string> DoubtsAbout(const Solution & solution, const Summary & summary,
                                     const std::array<const Sweep *, 2> & posed, double scale)
{
  std::vector<std::string> doubts;
  AddDoubtsAboutFit(solution, summary, doubts);
  for (const int sweep : { transversal, longitudinal })
  {
    const auto & name = posed[sweep]->name;
    if (solution.directionUnsure[sweep])
    {
      doubts.push_back(fmt::format("{} fits about as well in the opposite direction. The object looks alike from both "
                                   "ends, so the volume may be reversed along {}.",
                                   name, sweep == transversal ? 'z' : 'x'));
    }
    constexpr std::size_t enoughFrames = 7; // just under the 8 that are advised
    if (const std::size_t count = posed[sweep]->PosedFrames().size(); count < enoughFrames)
    {
      doubts.push_back(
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
      doubts.push_back(
        fmt::format("{}: the images hardly fix the place of {}, which may be off by more than {:.2g} mm.", name,
                    DescribeFrames(unsure), scale));
    }
  }
  return doubts;
}
} // namespace sono
