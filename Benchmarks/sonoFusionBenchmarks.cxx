#include "sonoBenchmarking.h"
#include "sonoDiastoleFilter.h"
#include "sonoMarkRemovalFilter.h"
#include "sonoOrthogonalPosingFilter.h"
#include "sonoReconstruction.h"
#include "sonoScenes.h"
#include "sonoStoredFusion.h"
#include "sonoStoredVolumeFile.h"
#include "sonoSweepSimulator.h"
#include "sonoTemporaryFolder.h"

namespace sono
{
namespace
{
/** Frames of 580 x 446 pixels, to a volume of the pixel size in a file, as the command makes it. */
void AddFusion(const std::string & name, FusionMethod method, const std::array<int, 2> & frames)
{
  const bool clips = frames[0] > 48;
  AddBenchmark(
    "fusion", name, 0,
    [=]
    {
      Scene scene = CarotidScene({ .stenosisPercent = 60 });
      scene.bounds = { Vector3(-43.5, 0, -18.5), Vector3(43.5, 66.9, 68.5) };
      const auto scans = CrossingSweeps({ .scene = scene,
                                          .probe = { .pixelMm = 0.15 },
                                          .motion = { .motion = clips ? Motion::Freehand : Motion::Stills },
                                          .rateHz = 25,
                                          .beatsPerMinute = clips ? std::optional(70.0) : std::nullopt },
                                        frames);
      return [=, sweeps = std::array{ Simulate(scans[0]), Simulate(scans[1]) }]
      {
        const auto posing = OrthogonalPosingFilter::New();
        posing->SetTransversal(Apply<MarkRemovalFilter>(sweeps[0], {}));
        posing->SetLongitudinal(Apply<MarkRemovalFilter>(sweeps[1], {}));
        posing->SetOptions({ { Vector2::Constant(0.15), Vector2::Constant(0.15) }, method });
        posing->Update();
        const auto atRest = [&](Sweep * posed)
        { return clips ? Apply<DiastoleFilter>(posed, {}) : Sweep::Pointer(posed); };
        const auto fusion = FusionFilter::New();
        fusion->SetTransversal(atRest(posing->GetTransversalOutput()));
        fusion->SetLongitudinal(atRest(posing->GetLongitudinalOutput()));
        fusion->SetOptions({ method == FusionMethod::Joint ? Blend::ByError : Blend::ByDistance });
        WriteStoredVolume(FuseStored(*fusion, PixelType::UInt8, [](double) {}), TemporaryFolder() / "volume.mha");
      };
    },
    clips ? 1 : 3);
}

/** Whole processes, on two volumes of 2 million voxels from sweeps at right angles. */
void AddRegistration(const std::string & name, const std::string & command)
{
  AddBenchmark(
    "registration", name, 0,
    [=]
    {
      const auto folder = std::make_shared<TemporaryFolder>();
      const Scene scene = CarotidScene({ .stenosisPercent = 60 });
      for (const bool longitudinal : { false, true })
      {
        const auto sweep = Simulate({ .scene = scene,
                                      .probe = ProbeFor(scene, {}, longitudinal),
                                      .motion = { .longitudinal = longitudinal, .extent = longitudinal ? 36 : 50 },
                                      .frames = 100 });
        Grid grid = Grid::Over({ Vector3(-15, 2, 5), Vector3(15, 28, 45) }, 0.25);
        const auto volume = Reconstruct({ &sweep, 1 }, { { .grid = { .exactly = grid } } }).volume;
        grid.axes = RotationBy(Vector3(0.1, -0.08, 0.12) * (longitudinal ? 1 : 0));
        grid.Describe(*volume);
        WriteVolume(*volume, *folder / (longitudinal ? "moving.mha" : "fixed.mha"),
                    { .type = PixelType::UInt8, .compress = false });
      }
      folder->Write("rigid.txt", "(Registration \"MultiResolutionRegistration\")\n(Metric "
                                 "\"AdvancedMattesMutualInformation\")\n(Transform \"EulerTransform\")\n"
                                 "(Optimizer \"AdaptiveStochasticGradientDescent\")\n(Interpolator "
                                 "\"LinearInterpolator\")\n(ImageSampler \"RandomCoordinate\")\n"
                                 "(NumberOfResolutions 4)\n(MaximumNumberOfIterations 250)\n(NumberOfSpatialSamples "
                                 "2048)\n(NewSamplesEveryIteration \"true\")\n"
                                 "(AutomaticScalesEstimation \"true\")\n(AutomaticTransformInitialization "
                                 "\"true\")\n(WriteResultImage \"false\")\n");
      return [=]
      {
        if (std::system(fmt::format("cd '{}' && {} >log 2>&1", (*folder / "").string(), command).c_str()) != 0)
        {
          throw Error("{} failed: {}", command, folder->Read("log"));
        }
      };
    });
}
} // namespace

void AddFusionBenchmarks()
{
  AddFusion("joint", FusionMethod::Joint, { 16, 11 });
  AddFusion("sequential", FusionMethod::Sequential, { 16, 11 });
  AddFusion("clips", FusionMethod::Joint, { 240, 130 });
  AddFusion("long clips", FusionMethod::Joint, { 2400, 1300 });
  AddRegistration("sonoweave", "'" SONOWEAVE_PROGRAM "' register fixed.mha moving.mha -o found.tfm --force");
  if (std::system("command -v elastix >/dev/null") == 0)
  {
    AddRegistration("elastix", "elastix -f fixed.mha -m moving.mha -p rigid.txt -out .");
  }
}
} // namespace sono
