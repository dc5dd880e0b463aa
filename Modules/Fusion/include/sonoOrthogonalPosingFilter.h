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

enum class AngleSource
{
  Assumed, // a right angle, since nothing tells otherwise
  Given,
  Path,   // of stills, if the hand moved about square to the probe's plane
  Speckle // of a clip, which shows how the hand moved
};

const Vocabulary<AngleSource> & AngleSourceNames();

/** From the transversal columns to the longitudinal ones. Crossing frames look the same at any angle, so only the
 *  probe's path tells it. */
struct CrossingAngle
{
  double degrees = 90; // that the poses have
  AngleSource source = AngleSource::Assumed;
  double estimateDeg = 90; // from the path, whatever the source
  double uncertaintyDeg = 0;
};

struct OrthogonalPosingOptions
{
  std::array<Vector2, 2> pixelSizeMm = { Vector2::Zero(),
                                         Vector2::Zero() }; // of the transversal and the longitudinal sweep
  FusionMethod method = FusionMethod::Joint;

  /** Transversal columns, depth and longitudinal columns are taken to be right-handed. The images cannot tell. */
  bool mirror = false;

  /** Between the sweeps. If the probe's path shows that it lies on the other side of a right angle, it is taken so. */
  std::optional<double> angleDeg = std::nullopt;
};

/** Poses two untracked sweeps of one object, taken across each other: stills, or clips that may pause and turn back.
 *  Their steps may be uneven, each may run either way, and their gains, depths and pixels may differ.
 *
 *  In the outputs x runs along the transversal columns, y into the depth and z along the transversal sweep. Their
 * frames are freed of the probe's changing pressure, and have the transversal ones' gain. A frame that fits nowhere is
 * left out. Throws if there are too few frames, or if the images do not show where the frames belong. */
class OrthogonalPosingFilter : public WithOptions<itk::ProcessObject, OrthogonalPosingOptions>
{
public:
  sonoFilterMacro(OrthogonalPosingFilter, ProcessObject);

  static constexpr std::size_t fewestFrames = 4; // in each sweep
  static constexpr double leastAngleDeg = 45;

  struct FrameFit
  {
    std::size_t frame = 0;
    int crossings = 0;
    double residualGrey = 0; // RMS, between the smoothed profiles where it crosses the other sweep
    double agreement = 0;    // as the summary's, for this frame

    /** The expected RMS error of its points, given the images and a usual hand. Joint only, and not if it is left out.
     */
    std::optional<double> uncertaintyMm = std::nullopt;

    /** How much more than usual the probe pressed the skin in. */
    double compressionMm = 0;
  };

  struct Summary
  {
    std::array<std::vector<FrameFit>, 2> frames = {};
    std::array<bool, 2> backwards = {};
    std::array<double, 2> spanMm = {};
    std::array<bool, 2> isClip = {};                    // as against stills
    std::array<bool, 2> bySpeckle = {};                 // whether neighbouring frames share it
    std::array<std::vector<std::size_t>, 2> turns = {}; // the frames at which a clip turns back
    CrossingAngle angle = {};

    /** Joint only. The correlation of the layers along crossings that were left out of the fit, beyond the layers that
     *  all lines share; and the log-likelihood by which the solution beats the best other one. */
    std::optional<double> leftOutLikeness = std::nullopt;
    std::optional<double> lead = std::nullopt;
    std::array<std::optional<double>, 2> spanUncertaintiesMm = {};

    /** 1 if crossing frames show the same profile, and about 0 if they share no more than the mean profile in depth. */
    double agreement = 0;

    /** How much crossing frames differ, over how much lines 1 mm apart in one frame do. Below 0.9 in a good fit. */
    double mismatch = 0;

    /** Mutual information between the two sweeps' volumes, with even steps and with the poses found. */
    double bitsBefore = 0;
    double bitsAfter = 0;
    std::vector<std::string> warnings = {};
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
