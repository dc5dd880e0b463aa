#pragma once

#include "sonoStoredCompounding.h"

namespace sono
{
enum class Blend
{
  /** Each sweep is morphed between its frames. Its error is measured on the other sweep's frames, and at each place it
   *  counts by the inverse of that. A vessel that changes slowly along its length then comes from the transversal
   * frames. */
  ByError,

  /** Each sweep is interpolated linearly, and counts by the inverse of the distance to its nearest frame. */
  ByDistance
};

struct FusionOptions
{
  Blend blend = Blend::ByError;
  GridOptions grid = {}; // by default in voxels of the pixel size

  /** Of crossing frames, as the posing found it. The less they agree, the more evenly the sweeps are blended. */
  double agreement = 1;
};

/** One volume from two posed sweeps that cross each other. Voxels outside both are 0. */
class FusionFilter : public WithOptions<itk::ImageSource<Volume>, FusionOptions>
{
public:
  sonoFilterMacro(FusionFilter, ImageSource);

  void SetTransversal(const Sweep * sweep) { SetNthInput(0, const_cast<Sweep *>(sweep)); }
  void SetLongitudinal(const Sweep * sweep) { SetNthInput(1, const_cast<Sweep *>(sweep)); }

  /** Instead of an update: the same volume as that type, which for bytes takes a fraction of the memory. */
  StoredVolume FuseStored(PixelType type, const Progress & progress);

protected:
  FusionFilter();

  void GenerateOutputInformation() override;
  void EnlargeOutputRequestedRegion(itk::DataObject * output) override;
  void GenerateData() override;

private:
  std::array<const Sweep *, 2> GetSweeps();
  GridOptions GetGridOptions();
  CompoundingOptions GetBlendingByError();

  /** Has both sweeps as its inputs. */
  CompoundingFilter::Pointer MakeCompounder(const CompoundingOptions & options);
};
} // namespace sono
