#include "sonoCompound.h"
#include "sonoRandom.h"
#include "sonoRegisterVolumes.h"
#include "sonoScenes.h"
#include "sonoStatistics.h"
#include "sonoValidationGroups.h"

namespace sono
{
void ValidateRegistration(const Trial & trial)
{
  // Two sweeps at right angles differ in their speckle and in the direction of their blur.
  const Scene scene = CarotidScene({ .stenosisPercent = 50, .seed = trial.options.seed });
  const auto build = [&](bool longitudinal, const Box & box)
  {
    const MotionOptions motion{ .longitudinal = longitudinal, .extent = longitudinal ? 30 : 50 };
    const auto sweep = trial
                         .ScanTracked({ .scene = scene,
                                        .probe = ProbeFor(scene, {}, longitudinal),
                                        .motion = motion,
                                        .frames = longitudinal ? 70 : 110 })
                         .posed;
    return Compound({ sweep }, { .grid = { .like = Grid::Over(box, 0.25) }, .markHoles = true }, *Quiet()).volume;
  };
  const Box box(Vector3(-13, 2, 4), Vector3(13, 27, 46));
  const auto fixed = build(false, box);
  const auto moving = build(true, box);

  Random random(trial.options.seed);
  const Vector3 turn = random.UniformVector(-Radians(12), Radians(12));
  const Pose move = Rigid(turn, box.center() + random.UniformVector(-6, 6)) * Eigen::Translation3d(-box.center());
  Grid moved = Grid::Of(*moving);
  moved.originMm = move * moved.originMm;
  moved.axes = move.linear();
  moved.Describe(*moving);

  const Pose found = RegisterVolumes(fixed, moving, {}, *Quiet()).fixedToMoving;
  std::vector<double> errors(200);
  std::ranges::generate(errors,
                        [&]
                        {
                          const Vector3 point = box.min() + random.UniformVector(0, 1).cwiseProduct(box.sizes());
                          return (found * point - move * point).norm();
                        });
  trial.AtMost(0.1, "transversal to longitudinal volume, mm RMS", Summarise(errors).rms);
}
} // namespace sono
