#pragma once

#include "sonoCourseSystem.h"
#include "sonoPatchCurve.h"
#include "sonoSpeckleCurves.h"

namespace sono
{
/** What a sweep's own images show of the error in its extent across the plane. Each is a share of that extent. */
struct ElevationErrors
{
  double scatter = 0;    // one standard deviation, from the chance pattern of the speckle
  double tilt = 0;       // one standard deviation, from the unknown rate at which a tilt decorrelates
  double unevenness = 0; // by how much regions of the image disagree on the distance, RMS
  double bend = 0;       // by how much near pairs of frames say more than far ones
  double adaptation = 0; // by how much the extent changed when noise and anatomy were allowed for
  double guessed = 0;    // one beam width for each step that did not correlate

  /** What the floors of the curves amount to. Its difference from the calibration's is a bias. */
  double structure = 0;

  /** One standard deviation, from all but the structure. */
  double Uncertainty() const;
};

/** A disagreement shows that the model is off, but not by how much the result is. Half of each, in quadrature, gives
 * errors of about one standard deviation. Fitted on stretches of two real sweeps (Ibis's brain phantom and ImFusion's
 * liver) and on simulated blocks, limbs and necks. */
constexpr double errorPerDisagreement = 0.5;

/** Finds each frame's plane: its offset at the middle, and its slopes across and down. All pairs count at once, each
 * by how steep the curve is at its distance, and the misfit is taken in correlation, where the noise is even. */
class ElevationFit
{
public:
  ElevationFit(const FramePairs & all, const SpeckleCurves & curves);
  /** Starts from planes that are roughly known, and so has no turns to find. */
  ElevationFit(const FramePairs & all, const SpeckleCurves & curves, const Course & start);

  /** Drops the patches whose distance disagrees with most of their pair's, given these slopes (RANSAC), and fits anew.
   */
  void FilterBySlopes(const Course & known);

  const Course & Planes() const { return m_Planes; }
  ElevationErrors Errors() const;

private:
  /** The patches' curves are renewed after so many frames: about 5 mm, over which tissue changes little. */
  static constexpr std::size_t stretchFrames = 40;
  /** A patch whose correlation is off by this much counts half: about four times a patch's scatter on speckle. */
  static constexpr double outlierCorrelation = 0.25;
  /** Rounds of Gauss and Newton's method in which planes that are roughly right come to rest. */
  static constexpr int settlingRounds = 3;

  struct Equations
  {
    Matrix3 normal = Matrix3::Zero();
    Vector3 wanted = Vector3::Zero();
    double misfit = 0;
  };
  /** One patch of one pair against its curve. */
  struct Residual
  {
    double distanceMm;
    PatchCurve::Point expected;
    double error;  // of the correlation
    double weight; // less for an outlier
  };

  void StartWithPureSpeckle(const SpeckleCurves & curves);
  const PatchCurve & CurveOf(std::size_t pair, int patch) const;
  double DistanceOf(std::size_t pair, int patch) const;
  bool Counts(std::size_t pair, int patch) const;
  Residual ResidualOf(std::size_t pair, int patch, const Vector3 & difference, double limit) const;
  Equations EquationsOf(std::size_t pair, const Vector3 & difference, double limit) const;
  void Refine(int rounds = 1);
  void Adapt();
  double ExtentMm() const;
  double ExtentAsPureSpeckleMm() const;

  // In sonoElevationTurns.cxx.
  void PlaceInTurn();
  /** The plane of the frame in which these pairs end, near a guess, and its misfit. */
  std::pair<Vector3, double> PlaceNear(const Vector3 & guess, std::size_t firstPair, std::size_t endPair) const;
  /** Of the pairs that span a frame: as they are, and with all that follows it mirrored. */
  Vector2 MisfitsAcross(Eigen::Index frame) const;
  void FindSlowTurns();

  const FramePairs & m_All;
  double m_Exponent = 0;
  double m_BeamMm = 0;                           // the median width
  std::vector<Vector3> m_Rows;                   // a patch's distance is its row times the difference of two planes
  std::vector<std::vector<PatchCurve>> m_Curves; // by stretch of the sweep, and by patch
  std::vector<std::vector<bool>> m_Dropped;      // by pair and patch
  Course m_Planes;
  Course m_CovarianceWithExtent;
};
} // namespace sono
