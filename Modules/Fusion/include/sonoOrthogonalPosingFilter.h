#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
enum class FusionMethod
{
  Joint,     // all six degrees of freedom of every frame, solved together on the lines where frames cross
  Sequential // align neighbours, register the two sweeps' volumes, then move each frame along its sweep
};

const Vocabulary<FusionMethod> & FusionMethodNames();

struct OrthogonalPosingOptions
{
  std::array<Vector2, 2> pixelSizeMm = { Vector2::Zero(),
                                         Vector2::Zero() }; // of the transversal and the longitudinal sweep
  FusionMethod method = FusionMethod::Joint;

  /** Transversal columns, depth and longitudinal columns are taken to be right-handed. The images cannot tell. */
  bool mirror = false;
};

/** Poses two untracked sweeps of one object, taken at right angles to each other. Their steps may be uneven, each may
 * run either way, and their gains may differ.
 *
 *  In the outputs x runs along the transversal columns, y into the depth and z along the longitudinal columns, and the
 *  longitudinal frames have the transversal ones' gain. A frame that fits nowhere is left out. Throws if there are too
 * few frames, or if the sweeps do not show the same object. */
class OrthogonalPosingFilter : public WithOptions<itk::ProcessObject, OrthogonalPosingOptions>
{
public:
  sonoFilterMacro(OrthogonalPosingFilter, ProcessObject);

  static constexpr std::size_t fewestFrames = 4; // in each sweep
  static constexpr std::size_t mostFrames = 48;

  struct FrameFit
  {
    std::size_t frame = 0;
    int crossings = 0;
    double residualGrey = 0; // RMS, between the smoothed profiles where it crosses the other sweep
    double agreement = 0;    // as the summary's, for this frame

    /** The expected RMS error of its points, given the images and a usual hand. Joint only, and not if it is left out.
     */
    std::optional<double> uncertaintyMm = std::nullopt;
  };

  struct Summary
  {
    std::array<std::vector<FrameFit>, 2> frames;
    std::array<bool, 2> backwards = {};
    std::array<double, 2> spanMm = {};

    /** 1 if crossing frames show the same profile, and about 0 if they share no more than the mean profile in depth. */
    double agreement = 0;

    /** How much crossing frames differ, over how much lines 1 mm apart in one frame do. Below 0.9 in a good fit. */
    double mismatch = 0;

    /** Mutual information between the two sweeps' volumes, with even steps and with the poses found. */
    double bitsBefore = 0;
    double bitsAfter = 0;
    std::vector<std::string> warnings;
  };

  void SetTransversal(const Sweep * sweep) { SetNthInput(0, const_cast<Sweep *>(sweep)); }
  void SetLongitudinal(const Sweep * sweep) { SetNthInput(1, const_cast<Sweep *>(sweep)); }
  Sweep * GetTransversalOutput() { return static_cast<Sweep *>(GetOutput(0)); }
  Sweep * GetLongitudinalOutput() { return static_cast<Sweep *>(GetOutput(1)); }
  const Summary & GetSummary() const { return m_Summary; }

protected:
  OrthogonalPosingFilter();
  void GenerateData() override;

private:
  Summary m_Summary;
};
} // namespace sono
