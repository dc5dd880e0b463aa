#include "sonoError.h"
#include "sonoPosingFilter.h"
#include "sonoValidationGroups.h"

namespace sono
{
namespace
{
const Vocabulary<void (*)(const Trial &)> & Groups()
{
  static const Vocabulary<void (*)(const Trial &)> groups{
    { "tracking", ValidateTracking },     { "tube", ValidateOnTube },
    { "carotid", ValidateOnCarotid },     { "channels", ValidateOnChannels },
    { "spheres", ValidateOnSpheres },     { "registration", ValidateRegistration },
    { "fusion", ValidateFusion },         { "living", ValidateLivingFusion },
    { "gating", ValidateGating },         { "calibration", ValidateCalibration },
    { "vessel", ValidateVessels },        { "intervals", ValidateIntervals },
    { "sensorless", ValidateSensorless }, { "pullback", ValidatePullback }
  };
  return groups;
}
} // namespace

Trial::Tracked Trial::ScanTracked(SimulationOptions simulation) const
{
  simulation.seed = options.seed;
  simulation.tracker.noiseMm = std::hypot(simulation.tracker.noiseMm, options.spoilMm);
  const auto simulator = SweepSimulator::New();
  simulator->SetOptions(simulation);
  simulator->Update();
  const auto truth = simulator->GetOutput()->Copy();
  return { truth, Apply<PosingFilter>(
                    truth, { .calibration = simulator->GetCalibration(), .latencyS = simulation.tracker.latencyS }) };
}

void Validate(const ValidationOptions & options, const std::function<void(const Figure &)> & report)
{
  if (!options.only.empty() && !Groups().Find(options.only))
  {
    throw Error("There is no group of figures named {}. The groups are {}.", Excerpt(options.only),
                ListValidationGroups());
  }
  for (const auto & [name, run] : Groups())
  {
    const auto reportInGroup = [&, group = name](Figure figure)
    {
      figure.name = fmt::format("{}: {}", group, figure.name);
      report(figure);
    };
    try
    {
      if (options.only.empty() || EqualIgnoringCase(options.only, name))
      {
        run({ options, reportInGroup });
      }
    }
    catch (const Error & error)
    {
      reportInGroup({ "ran to its end", NAN, Figure::AtLeast, 1, error.what() });
    }
  }
}

std::string ListValidationGroups()
{
  return Groups().List();
}
} // namespace sono
