#pragma once

#include "sonoSweepFilter.h"
#include "sonoVolume.h"

#include <itkDataObjectDecorator.h>
#include <itkTransform.h>

namespace sono
{
/** How the fixed volume may move, about its centre and along its own axes. */
struct Freedom
{
  std::array<bool, 3> turn = { true, true, true };
  std::array<bool, 3> shift = { true, true, true };
};

struct RegistrationOptions
{
  /** Fixed to moving. Without it, the search starts from the volumes' moments, from the identity, and with
   * `searchTurns` from turns around the first, and keeps the best. */
  std::optional<Pose> initial = std::nullopt;

  bool searchTurns = true;
  Freedom freedom = {};
  std::size_t samples = 800'000;                   // at the finest level
  std::optional<double> finestMm = std::nullopt;   // by default the voxels' size
  std::optional<double> coarsestMm = std::nullopt; // by default about 1/16 of the fixed volume's side
};

/** Finds the rigid transform from the fixed volume's points to the moving one's, by Mattes's mutual information at
 *  several resolutions. The two may differ in grid, speckle and grey map. Voxels that are NaN do not count. A fixed
 * volume of one slice makes it slice-to-volume registration. Throws if either volume is uniform, or if they never
 * overlap. */
class VolumeRegistrationFilter : public WithOptions<itk::ProcessObject, RegistrationOptions>
{
public:
  sonoFilterMacro(VolumeRegistrationFilter, ProcessObject);

  struct Summary
  {
    Pose fixedToMoving = Pose::Identity();
    double bitsBefore = 0; // the mutual information at the initial transform, or at the identity
    double bitsAfter = 0;
    double overlap = 0; // the share of the fixed volume that the moving one covers
    std::vector<std::string> warnings;
  };

  itkSetInputMacro(Fixed, Volume);
  itkGetInputMacro(Fixed, Volume);
  itkSetInputMacro(Moving, Volume);
  itkGetInputMacro(Moving, Volume);

  /** For itk::ResampleImageFilter::SetTransformInput(). After an update it holds an itk::Euler3DTransform. */
  using TransformOutput = itk::DataObjectDecorator<itk::Transform<double, 3, 3>>;
  TransformOutput * GetTransformOutput() { return static_cast<TransformOutput *>(GetPrimaryOutput()); }

  const Summary & GetSummary() const { return m_Summary; }

protected:
  VolumeRegistrationFilter();
  void GenerateData() override;

private:
  Summary m_Summary;
};

/** Runs the filter on its own. */
VolumeRegistrationFilter::Summary Register(const Volume * fixed, const Volume * moving,
                                           const RegistrationOptions & options = {});
} // namespace sono
