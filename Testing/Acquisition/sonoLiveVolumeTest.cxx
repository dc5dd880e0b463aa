#include "sonoLiveVolume.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
/** Frames of noise that lie several to a voxel, as a whole and in pieces of uneven length. */
std::pair<Sweep::Pointer, std::vector<Sweep::Pointer>> NoiseInPieces(std::mt19937 & random)
{
  const auto whole = SweepOf(Noise(random, 0, 200), ParallelPoses(EvenSteps(23, 0.13), 0.31), 12, 10);
  std::vector<Sweep::Pointer> pieces;
  for (std::size_t first = 0, count = 0; first < whole->frames.size(); first += count)
  {
    count = std::min<std::size_t>(1 + random() % 6, whole->frames.size() - first);
    std::vector<Plane> planes;
    PoseTrack track;
    for (std::size_t frame = first; frame < first + count; ++frame)
    {
      planes.push_back(whole->pixels->ReadGrey(frame));
      track.samples.push_back({ *whole->frames[frame].imageToWorld, ToolStatus::Ok });
      track.timesS.push_back(NAN);
    }
    pieces.push_back(Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::Float)));
    pieces.back()->EditRecording().tracks[{ "Image", "Reference" }] = track;
  }
  return { whole, pieces };
}

LiveOptions LiveWith(const PlusReconstruction & settings)
{
  PlusConfiguration configuration;
  configuration.reconstruction = settings;
  return { .input = { .config = configuration } };
}
} // namespace

TEST(LiveVolume, TakesAConfigurationsSettingsAsCompoundDoes)
{
  ForSeeds(
    12,
    [](std::mt19937 & random)
    {
      using Mode = PlusReconstruction::Mode;
      PlusReconstruction settings;
      settings.mode = std::array{ Mode::Mean, Mode::Maximum, Mode::Latest }[random() % 3];
      settings.linear = random() % 2 == 0;
      settings.skipInterval = static_cast<int>(1 + random() % 3);
      settings.rejectBelow = Uniform(random, 0, 100);
      settings.spacingMm = Vector3(0.5, 0.7, 0.9);
      settings.clip = Rectangle{ 1, 2, 9, 7 };
      const auto [whole, pieces] = NoiseInPieces(random);

      Context context;
      const LivePreparation preparation(context, LiveWith(settings));
      LiveVolume live(context, preparation);
      std::ranges::for_each(pieces, [&](const Sweep * piece) { live.Add(piece); });
      ASSERT_TRUE(live.Finish());
      const auto grown = live.Final(true, {});
      EXPECT_EQ(Grid::Of(*grown).spacingMm, *settings.spacingMm);
      const auto offline = Compound({ whole }, { LiveWith(settings).input, { .like = Grid::Of(*grown) } }, context);
      EXPECT_THAT(ValuesOf(*grown), Pointwise(FloatNear(1e-2), ValuesOf(*offline.volume)));
    });
}

TEST(LiveVolume, StopsWithAWarningIfItsFramesCannotBeClipped)
{
  std::mt19937 random(1);
  Context context;
  const LivePreparation preparation(context, { .input = { .crop = Rectangle{ 50, 0, 2, 3 } } });
  LiveVolume live(context, preparation);
  live.Add(NoiseInPieces(random).second[0]);
  EXPECT_FALSE(live.Finish());
  EXPECT_THAT(context.warnings, Contains(AllOf(HasSubstr("the recording goes on"), HasSubstr("leave none"))));
}
} // namespace sono
