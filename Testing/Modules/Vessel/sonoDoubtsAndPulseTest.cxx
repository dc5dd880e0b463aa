#include "sonoTracedTubes.h"

namespace sono
{
namespace
{
std::vector<Contour> AsFound(std::vector<Contour> contours,
                             const std::function<double(const Contour &)> & uncertaintyMm)
{
  for (Contour & contour : contours)
  {
    contour.uncertaintyMm = uncertaintyMm(contour);
    contour.confidence = ConfidenceOf(*contour.uncertaintyMm);
  }
  return contours;
}

VesselMeasures WithShadow(double uncertaintyMm)
{
  const auto contours = AsFound(NarrowedTube(80, 0.2), [=](const Contour & contour)
                                { return contour.frame >= 40 && contour.frame <= 46 ? uncertaintyMm : 0.05; });
  return MeasuresOf(BuildVesselModel(*FramesAt(80), contours));
}

constexpr int pulsingFrames = 200;

/** A tube of 3 mm radius in diastole, in frames at 25 Hz. Its heart keeps time only roughly. */
VesselModel PulsingTube(std::mt19937 & random, double perMinute, double distensionMm, bool keepsPulse = false)
{
  const auto sweep = FramesAt(pulsingFrames, [](int frame) { return Rigid(Vector3::Zero(), { 0, 0, 0.2 * frame }); });
  std::vector<Contour> contours;
  for (std::size_t frame = 0; frame < pulsingFrames; ++frame)
  {
    const double timeS = static_cast<double>(frame) / 25;
    sweep->frames[frame].timeS = timeS;
    const double beats = perMinute / 60 * timeS + 0.1 * std::sin(0.8 * timeS);
    const double pulse = std::pow(std::sin(std::numbers::pi * beats), 6);
    contours.push_back({ frame, Artery::Internal, Boundary::Wall,
                         CircleAt({ 0, 0 }, 3 + distensionMm * pulse + Uniform(random, -0.06, 0.06)) });
  }
  return BuildVesselModel(*sweep, contours, { .keepsPulse = keepsPulse });
}

double MeanDiameterOf(const VesselModel & model)
{
  const auto & sections = model.branches[0].sections;
  return std::accumulate(sections.begin(), sections.end(), 0.0,
                         [](double sum, const VesselSection & section) { return sum + DiameterOf(section.wall); }) /
         static_cast<double>(sections.size());
}
} // namespace

TEST(Doubts, APoorlySeenStretchMayHoldTheWorstStenosis)
{
  const Estimate clear = WithShadow(0.05).nascet.value(), dim = WithShadow(0.7).nascet.value();
  EXPECT_NEAR(dim.value, clear.value, 0.1);
  EXPECT_NEAR(dim.low, clear.low, 0.1);
  EXPECT_LT(clear.high, 31);
  EXPECT_GT(dim.high, 35);
  EXPECT_THAT(WithShadow(2).whyNoNascet, HasSubstr("not seen well in frames 40 to 46"));
}

TEST(Doubts, OneWrongContourAmongCloseOnesMakesNoStenosis)
{
  auto contours = AsFound(NarrowedTube(150, 0), [](const Contour &) { return 0.05; });
  contours[2 * 70 + 1].points = CircleAt({ 2, 0 }, 1);
  const auto sweep = FramesAt(150, [](int frame) { return Rigid(Vector3::Zero(), { 0, 0, 0.2 * frame }); });
  EXPECT_LT(MeasuresOf(BuildVesselModel(*sweep, contours, SettingsFor(contours).first)).nascet.value().value, 2);
}

TEST(Doubts, AFoundWallWithAWaistHidesPlaque)
{
  auto contours = NarrowedTube(60, 0.5);
  for (std::size_t i = 0; i < contours.size(); i += 2)
  {
    contours[i].points = contours[i + 1].points;
  }
  EXPECT_LT(MeasuresOf(BuildVesselModel(*FramesAt(60), contours)).diameterStenosis.value, 1); // traced ones are trusted
  const auto model = BuildVesselModel(*FramesAt(60), AsFound(contours, [](const Contour &) { return 0.05; }));
  EXPECT_THAT(model.warnings, Contains(HasSubstr("outer border does not show")));
  EXPECT_NEAR(MeasuresOf(model).diameterStenosis.value, 50, 2);
  EXPECT_EQ(MeasuresOf(model).plaqueVolumeMm3.low, 0);
}

TEST(Doubts, AnInternalArteryThatIsLostMayBeClosed)
{
  const auto forkWith = [](std::size_t internalFrames)
  {
    std::vector<Contour> contours;
    for (std::size_t frame = 0; frame < 60; ++frame)
    {
      for (const Boundary boundary : { Boundary::Wall, Boundary::Lumen })
      {
        contours.push_back({ frame, Artery::External, boundary, CircleAt({ -5, 0 }, 2), false, 1 });
        contours.insert(contours.end(), frame < internalFrames ? 1 : 0,
                        { frame, Artery::Internal, boundary, CircleAt({ 5, 0 }, 3), false, 1 });
      }
    }
    return BuildVesselModel(*FramesAt(60), contours);
  };
  EXPECT_LT(MeasuresOf(forkWith(60)).nascet.value().high, 10);
  EXPECT_EQ(MeasuresOf(forkWith(40)).nascet.value().high, 100);
  EXPECT_THAT(forkWith(40).warnings, Contains(HasSubstr("lost after frame 39")));
}

TEST(Doubts, AFoundBranchThatOnlyBeginsIsLeftOutAndATracedOneIsAnError)
{
  // It leaves at 45 degrees, so a section across it would need 6 mm of frames, and it has 2.
  const auto modelWith = [](std::optional<double> confidence)
  {
    std::vector<Contour> contours;
    for (std::size_t frame = 0; frame < 45; ++frame)
    {
      const double asideMm = 0.5 * std::max(0.0, static_cast<double>(frame) - 40);
      contours.push_back({ frame, frame < 40 ? Artery::Common : Artery::Internal, Boundary::Lumen,
                           CircleAt({ asideMm, 0 }, 3), false, confidence });
    }
    return BuildVesselModel(*FramesAt(45), contours);
  };
  EXPECT_EQ(modelWith(1).branches.size(), 1U);
  EXPECT_THAT(modelWith(1).warnings, Contains(HasSubstr("The ICA shows too briefly after frame 40")));
  EXPECT_THAT(ErrorOf([&] { modelWith(std::nullopt); }), HasSubstr("Trace more frames"));
}

TEST(Pulse, IsTakenOutDownToDiastole)
{
  ForSeeds(5,
           [](std::mt19937 & random)
           {
             const double perMinute = Uniform(random, 50, 120), distensionMm = Uniform(random, 0.2, 0.5);
             const auto model = PulsingTube(random, perMinute, distensionMm);
             EXPECT_NEAR(model.pulse.value().beatsPerMinute, perMinute, 4);
             EXPECT_NEAR(model.pulse.value().distensionMm, distensionMm, 0.05);
             EXPECT_NEAR(MeanDiameterOf(model), 6, 0.04);
             // The mean of sin^6 is 5/16.
             EXPECT_NEAR(MeanDiameterOf(PulsingTube(random, perMinute, distensionMm, true)),
                         6 + 2 * distensionMm * 5 / 16, 0.04);
           });
}

TEST(Pulse, IsNotFoundInNoise)
{
  ForSeeds(8, [](std::mt19937 & random) { EXPECT_FALSE(PulsingTube(random, 70, 0).pulse); });
}
} // namespace sono
