#include "sonoError.h"
#include "sonoFused.h"
#include "sonoScenes.h"
#include "sonoValidationGroups.h"

namespace sono
{
namespace
{
constexpr double livingPulsePerMinute = 70;

/** A neck that pulses, under a probe whose pressure changes. */
SimulationOptions LivingNeck(std::uint64_t seed, const MotionOptions & motion)
{
  // Stills are taken some seconds apart, at any phase of the heart.
  return { .scene = CarotidScene({ .stenosisPercent = 60, .calcified = true, .seed = seed }),
           .probe = { .pixelMm = 0.15 },
           .motion = motion,
           .rateHz = motion.motion == Motion::Stills ? 0.37 : 25,
           .beatsPerMinute = livingPulsePerMinute,
           .pressureMm = 0.4,
           .seed = seed };
}

CrossingPair ScanBoth(const std::array<SimulationOptions, 2> & sweeps)
{
  return { Simulate(sweeps[0]), Simulate(sweeps[1]) };
}

void FuseLivingStills(const Trial & trial)
{
  const auto seed = trial.options.seed;
  std::vector<double> errorsMm;
  std::vector<double> uncertaintiesMm;
  const auto measure = [&](const char * name, const Fused & fused)
  {
    errorsMm.push_back(fused.Compare().pointMm.rms);
    trial.AtMost(0.5, fmt::format("{}, poses, mm RMS", name), errorsMm.back());
    uncertaintiesMm.push_back(fused.UncertaintyMm());
  };

  auto sweeps = CrossingSweeps(LivingNeck(seed, { .motion = Motion::Stills }), { 16, 11 });
  sweeps[0].markedShare = sweeps[1].markedShare = 0.3;
  // The second sweep is taken at another depth setting, and off the middle.
  sweeps[1].probe = ProbeFor(sweeps[1].scene, { .pixelMm = 0.11 }, true);
  sweeps[1].probe.rows -= sweeps[1].probe.rows / 8;
  sweeps[1].motion.offsetMm = 3;
  measure("pulse, pressure, marks, two depths", Fused(ScanBoth(sweeps)));

  measure(
    "stills, leaning from one spot",
    Fused(ScanBoth(CrossingSweeps(LivingNeck(seed + 1, { .motion = Motion::Stills, .leaning = true }), { 16, 11 }))));

  constexpr double obliqueDeg = 72;
  const Fused oblique(
    ScanBoth(CrossingSweeps(LivingNeck(seed + 2, { .motion = Motion::Stills }), { 16, 11 }, obliqueDeg)),
    { .angleDeg = obliqueDeg });
  measure("stills at 72 degrees, given", oblique);
  trial.AtMost(8, "the same, the angle by the path, degrees off",
               std::abs(oblique.GetSummary().angle.estimateDeg - obliqueDeg));

  const double ratio = Summarise(errorsMm).rms / Summarise(uncertaintiesMm).rms;
  trial.AtMost(1.4, "these three, error over uncertainty", ratio);
  trial.AtLeast(0.5, "the same, from below", ratio);
}

/** Layered tissue that looks different from the two directions. Its frames look alike, so a poor fit
 *  collapses a sweep into one place. */
void FuseLimbs(const Trial & trial)
{
  constexpr int limbs = 4;
  constexpr double wrongLength = 0.2;
  int right = 0;
  int wrong = 0;
  for (std::uint64_t seed = limbs * trial.options.seed; seed < limbs * (trial.options.seed + 1); ++seed)
  {
    const SimulationOptions limb{ .scene = LimbScene(seed),
                                  .probe = { .pixelMm = 0.2 },
                                  .motion = { .motion = Motion::Stills, .unsteadiness = 0.3 },
                                  .pressureMm = 0.4,
                                  .seed = seed };
    try
    {
      const Fused fused(ScanBoth(CrossingSweeps(limb, { 18, 16 })));
      ++(fused.LengthError() < wrongLength ? right : wrong);
    }
    catch (const Error &)
    {
      continue; // a refusal is neither
    }
  }
  trial.AtMost(0, "4 limbs, with a length over 20 % off", wrong);
  trial.AtLeast(2, "4 limbs, right and not refused", right);
}

void FuseClips(const Trial & trial)
{
  constexpr double obliqueDeg = 78;
  auto sweeps = CrossingSweeps(LivingNeck(trial.options.seed, {}), { 360, 120 }, obliqueDeg);
  sweeps[0].motion.pausesAndTurns = true;
  sweeps[0].motion.extent = 40;
  const Fused fused(ScanBoth(sweeps));
  const auto poses = fused.Compare();
  trial.AtMost(0.3, "clips that turn, at 78 degrees, poses, mm RMS", poses.pointMm.rms);
  trial.AtMost(2, "the same, frames left out, %",
               100.0 * static_cast<double>(poses.framesMissing) / (sweeps[0].frames + sweeps[1].frames));
  trial.AtMost(2, "the same, the angle, degrees off", std::abs(fused.GetSummary().angle.degrees - obliqueDeg));

  const Json & pulse = fused.Figures()["transversal"]["pulse_per_minute"];
  trial.AtMost(5, "the same, the pulse, beats a minute off",
               std::abs((pulse.is_null() ? 0 : pulse.get<double>()) - livingPulsePerMinute));
}
} // namespace

void ValidateLivingFusion(const Trial & trial)
{
  FuseLivingStills(trial);
  FuseLimbs(trial);
  FuseClips(trial);
}
} // namespace sono
