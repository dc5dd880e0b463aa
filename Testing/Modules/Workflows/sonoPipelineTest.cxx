#include "sonoFuse.h"
#include "sonoFusionFilter.h"
#include "sonoSimulateScan.h"
#include "sonoSliceAlignmentFilter.h"
#include "sonoTesting.h"
#include "sonoVolumeRegistrationFilter.h"

#include <itkResampleImageFilter.h>
#include <itkShiftScaleImageFilter.h>

namespace sono
{
namespace
{
double TwoBlobs(const Vector3 & point)
{
  return 200 * std::exp(-(point - Vector3(9, 10, 11)).squaredNorm() / 18) +
         120 * std::exp(-(point - Vector3(16, 14, 13)).cwiseQuotient(Vector3(1, 2, 1.5)).squaredNorm() / 6);
}

std::shared_ptr<int> RunsOf(itk::ProcessObject & filter)
{
  auto runs = std::make_shared<int>(0);
  filter.AddObserver(itk::EndEvent(), [runs](const itk::EventObject &) { ++*runs; });
  return runs;
}

using Scaling = itk::ShiftScaleImageFilter<Volume, Volume>;
} // namespace

TEST(Pipeline, ARegistrationFeedsItksResamplerAndRunsOnlyWhenItMust)
{
  const Grid grid{ { 25, 25, 25 } };
  const auto fixed = VolumeOf(TwoBlobs, grid);
  const auto shiftedBy = [&](const Vector3 & shift)
  { return VolumeOf([&](const Vector3 & point) { return TwoBlobs(point - shift); }, grid); };
  const auto moving = Scaling::New();
  moving->SetInput(shiftedBy({ 2, -1, 1 }));
  const auto registration = VolumeRegistrationFilter::New();
  registration->SetFixed(fixed);
  registration->SetMoving(moving->GetOutput());
  const auto resampler = itk::ResampleImageFilter<Volume, Volume>::New();
  resampler->SetInput(moving->GetOutput());
  resampler->SetTransformInput(registration->GetTransformOutput());
  resampler->SetOutputParametersFromImage(fixed);
  const auto runs = RunsOf(*registration);

  resampler->Update();
  resampler->Update();
  EXPECT_EQ(*runs, 1);
  EXPECT_NEAR(resampler->GetOutput()->GetPixel({ 11, 9, 11 }), TwoBlobs({ 11, 9, 11 }), 4);

  moving->SetInput(shiftedBy({ -2, 0, 1 }));
  resampler->Update();
  EXPECT_EQ(*runs, 2);
  EXPECT_NEAR(resampler->GetOutput()->GetPixel({ 11, 9, 11 }), TwoBlobs({ 11, 9, 11 }), 4);
}

TEST(Pipeline, AlignedSlicesAreCompoundedAndTheirHolesFilled)
{
  const auto tube = [](const Vector3 & point) { return TwoBlobs({ point.x(), point.y(), 12 }); };
  const auto alignment = SliceAlignmentFilter::New();
  alignment->SetInput(SweepOf(tube, ParallelPoses(EvenSteps(6, 1), 0.25), 100, 100));
  alignment->SetOptions({ Vector2::Constant(0.25), 2 });
  const auto compounding = CompoundingFilter::New();
  compounding->SetInput(alignment->GetOutput());
  compounding->SetOptions({ .method = CompoundingMethod::PixelNearest, .grid = { Vector3::Ones() } });
  const auto filling = HoleFillingFilter::New();
  filling->SetInput(compounding->GetOutput());
  filling->SetKnown(compounding->GetKnown());
  filling->SetOptions({ { FillStage{} } });
  const auto doubled = Scaling::New();
  doubled->SetInput(filling->GetOutput());
  doubled->SetScale(2);
  const auto runs = RunsOf(*alignment);

  doubled->Update();
  EXPECT_EQ(*runs, 1);
  // Frames lie in the even slices.
  EXPECT_NEAR(doubled->GetOutput()->GetPixel({ 9, 10, 5 }), 2 * tube({ 9, 10, 0 }), 15);
}

TEST(Pipeline, FusionFollowsItsPosingAndGivesWhatTheWorkflowDoes)
{
  Context context;
  const auto stills = SimulateScan("carotid",
                                   { .spacingMm = 2,
                                     .stenosisPercent = 60,
                                     .calcified = true,
                                     .pixelSizeMm = 0.15,
                                     .orthogonal = true,
                                     .frames = std::array{ 9, 8 } },
                                   context)
                        .sweeps;
  const Vector3 spacingMm = Vector3::Constant(0.5);
  const auto posing = OrthogonalPosingFilter::New();
  posing->SetTransversal(PrepareSweep(stills[0], { .findImage = true }, context));
  posing->SetLongitudinal(PrepareSweep(stills[1], { .findImage = true }, context));
  posing->SetOptions({ { Vector2::Constant(0.15), Vector2::Constant(0.15) } });
  const auto fusion = FusionFilter::New();
  fusion->SetPosing(posing);
  fusion->SetOptions({ .grid = { spacingMm * 2 } });
  const auto after = Scaling::New();
  after->SetInput(fusion->GetOutput());
  const auto runs = RunsOf(*posing);

  after->Update();
  fusion->SetOptions({ .grid = { spacingMm } });
  after->UpdateLargestPossibleRegion();
  EXPECT_EQ(*runs, 1);
  EXPECT_EQ(ValuesOf(*after->GetOutput()),
            ValuesOf(*Fuse(stills[0], stills[1], { .keepMarks = true, .grid = { spacingMm } }, context).volume));
}
} // namespace sono
