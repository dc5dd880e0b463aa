#include "sonoCompound.h"
#include "sonoMeasureVessel.h"
#include "sonoSimulateScan.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
double Ramp(const Vector3 & point)
{
  return 50 + 3 * point.x() + 2 * point.z();
}

/** Eleven frames of 20 x 20 pixels of 0.5 mm, 1 mm apart, with their poses in the recording alone. */
Sweep::Pointer RecordedRamp()
{
  auto sweep = SweepOf(Ramp, ParallelPoses(EvenSteps(11, 1), 0.5), 20, 20);
  std::ranges::for_each(sweep->frames, [](Frame & frame) { frame.imageToWorld.reset(); });
  return sweep;
}

PlusConfiguration Configured(const PlusReconstruction & settings)
{
  PlusConfiguration configuration;
  configuration.reconstruction = settings;
  return configuration;
}
} // namespace

TEST(Workflows, OptionsComeBeforeTheConfiguration)
{
  PlusReconstruction settings;
  settings.skipInterval = 5;
  settings.spacingMm = Vector3::Constant(2);
  Context context;
  const auto configured = Compound({ RecordedRamp() }, { .input = { .config = Configured(settings) } }, context);
  EXPECT_EQ(configured.figures["frames_used"], 3);
  EXPECT_EQ(configured.figures["method"], "pixel-nearest");
  EXPECT_EQ(configured.volume->GetSpacing()[0], 2);
  EXPECT_EQ(context.framesLeftOut.size(), 8U);

  const auto chosen = Compound({ RecordedRamp() },
                               { .input = { .config = Configured(settings), .step = 2 },
                                 .grid = { .spacingMm = Vector3::Ones() },
                                 .method = { CompoundingMethod::VoxelLinear } },
                               context);
  EXPECT_EQ(chosen.figures["frames_used"], 6);
  EXPECT_NEAR(chosen.volume->GetPixel({ 4, 4, 3 }), Ramp({ 4, 4, 3 }), 0.01);
}

TEST(Workflows, APreparedSweepKeepsItsPosesAndItsChoiceOfFrames)
{
  ForSeeds(5,
           [](std::mt19937 & random)
           {
             const InputOptions input{ .negateXy = random() % 2 == 0,
                                       .step = 1 + random() % 3,
                                       .crop = Rectangle{ 2, 3, 12, 14 },
                                       .scale = Uniform(random, 0.6, 1.5) };
             Context context;
             const auto atOnce = Compound({ RecordedRamp() }, { input }, context).volume;
             const auto inSteps = Compound({ PrepareSweep(RecordedRamp(), input, context) }, {}, context).volume;
             EXPECT_EQ(ValuesOf(*inSteps), ValuesOf(*atOnce));
             EXPECT_EQ(inSteps->GetOrigin(), atOnce->GetOrigin());
           });
}

TEST(Workflows, ACalibrationAloneGivesThePixelSize)
{
  const auto untracked = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 4, 4 }, 2));
  PlusConfiguration configuration;
  configuration.transforms[{ "Image", "Probe" }] = { Pose(Eigen::Scaling(0.25)), ToolStatus::Ok };
  Context context;
  EXPECT_EQ(PrepareSweep(untracked, { .config = configuration }, context)->recording->pixelSizeMm, Vector2(0.25, 0.25));
}

TEST(Workflows, ErrorsNameTheOption)
{
  Context context;
  const auto errorWith = [&](const CompoundOptions & options)
  { return ErrorOf([&] { Compound({ RecordedRamp() }, options, context); }); };
  EXPECT_THAT(errorWith({ .input = { .fanContact = true } }), HasSubstr("`fanContact` needs a fan"));
  EXPECT_THAT(errorWith({ .input = { .times = std::vector{ 1.0, 2.0 } } }), HasSubstr("`times` has 2 times"));
  EXPECT_THAT(errorWith({ .input = { .gate = GateOptions{ .beats = std::vector{ 2.0, 1.0 } } } }),
              HasSubstr("`beats`"));
  EXPECT_THAT(errorWith({ .method = { .radiusMm = 1 } }), HasSubstr("`radiusMm` belongs to `method=distance`"));
  EXPECT_THAT(ErrorOf([&] { Compound({ Sweep::New() }, {}, context); }), HasSubstr("A sweep is missing"));
}

TEST(Workflows, ProgressMayCancel)
{
  Context context{ .progress = [](std::string_view step, double) { throw Error("Cancelled while {}.", step); } };
  EXPECT_EQ(ErrorOf([&] { Compound({ RecordedRamp() }, {}, context); }), "Cancelled while Compounding.");
}

TEST(Workflows, AnOpenCommonArteryAloneCannotRuleOutDarkPlaqueEither)
{
  Context context;
  const auto scan =
    SimulateScan("carotid", { .spacingMm = 2, .pixelSizeMm = 0.2, .frames = std::array{ 50, 50 } }, context);
  const auto beforeFork = scan.sweeps[0]->Copy();
  std::for_each(beforeFork->frames.begin() + 15, beforeFork->frames.end(),
                [](Frame & frame) { frame.LeaveOut(FrameStatus::Skipped, "beyond the fork"); });
  EXPECT_TRUE(MeasureVessel(beforeFork, {}, context).measurements["nascet_stenosis_percent"].is_null());
  EXPECT_THAT(context.warnings, Contains(HasSubstr("cannot rule one out")));
}

TEST(Workflows, AVesselFolderIsReadAsItWasWritten)
{
  Context context;
  const auto scan =
    SimulateScan("carotid", { .spacingMm = 2, .pixelSizeMm = 0.2, .frames = std::array{ 50, 50 } }, context);
  const auto vessel = MeasureVessel(scan.sweeps[0], {}, context);
  EXPECT_THAT(context.warnings, Contains(HasSubstr("cannot rule one out")));
  const TemporaryFolder folder;
  WriteVesselFolder(vessel, folder / "");
  const auto read = ReadVesselFolder(folder / "");
  EXPECT_EQ(read.measurements, vessel.measurements);
  EXPECT_EQ(read.lumen.mesh.triangles, vessel.lumen.mesh.triangles);
  EXPECT_EQ(read.lumen.plaqueMm, vessel.lumen.plaqueMm);
  EXPECT_EQ(read.wall.caps, vessel.wall.caps);
  EXPECT_EQ(ValuesOf(*read.labels), ValuesOf(*vessel.labels));
  ASSERT_EQ(read.profile.size(), vessel.profile.size());
  EXPECT_NEAR(read.profile.back().lumenAreaMm2, vessel.profile.back().lumenAreaMm2, 1e-4);

  auto profile = ReadText(folder / "profile.csv");
  profile.replace(profile.find("CCA"), 3, "IJV");
  std::filesystem::remove(folder / "profile.csv");
  folder.Write("profile.csv", profile);
  EXPECT_THAT(ErrorOf([&] { ReadVesselFolder(folder / ""); }), AllOf(HasSubstr("line 2"), HasSubstr("IJV")));
}
} // namespace sono
