#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoOrthogonalPosingFilter.h"

namespace sono
{
class StoredVolume;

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

  /** Takes both sweeps from there, and their agreement instead of the options'. Nothing runs until an update. */
  void SetPosing(OrthogonalPosingFilter * posing);

protected:
  FusionFilter();

  void GenerateOutputInformation() override;
  void EnlargeOutputRequestedRegion(itk::DataObject * output) override;
  void GenerateData() override;

private:
  friend StoredVolume FuseStored(FusionFilter &, PixelType, const Progress &);

  std::array<const Sweep *, 2> GetSweeps();
  GridOptions GetGridOptions();
  CompoundingOptions GetBlendingByError();

  /** Has both sweeps as its inputs. */
  CompoundingFilter::Pointer MakeCompounder(const CompoundingOptions & options);

  OrthogonalPosingFilter::Pointer m_Posing;
};
} // namespace sono
