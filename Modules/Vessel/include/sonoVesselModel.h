#pragma once

#include "sonoContour.h"
#include "sonoPolygon.h"
#include "sonoSweep.h"

namespace sono
{
/** The matched vertices of a boundary at one station. Those of all stations make the longitudinal splines. They are
 * about 0.3 mm apart on a carotid, much as the stations are. */
constexpr int ringVertices = 64;
using Ring = Eigen::Matrix<double, 3, ringVertices>;

/** The order of the two boundaries, wherever a pair of values holds one for each. */
constexpr int wallIndex = 0, lumenIndex = 1;

/** A contour of less confidence should be looked at. */
constexpr double doubtfulConfidence = 0.4;

/** 1 for a contour that is certain. It is doubtful from an uncertainty of about 0.4 mm, a seventh of an ICA's radius.
 */
inline double ConfidenceOf(double uncertaintyMm)
{
  constexpr double halfAtMm = 0.33; // the uncertainty at which the confidence is a half
  return 1 / (1 + std::pow(uncertaintyMm / halfAtMm, 2));
}

struct VesselSection
{
  Pose planeToWorld; // rigid; its origin is the wall's centroid, and its z runs along the vessel
  Polygon wall;
  Polygon lumen;
  double positionMm = 0;                     // along the branch's centreline
  Vector2 uncertaintiesMm = Vector2::Zero(); // of the wall's and the lumen's radius, as the contours state them

  Vector3 Centre() const { return planeToWorld.translation(); }
  Vector3 Direction() const { return planeToWorld.linear().col(2); }
  Vector3 InWorld(const Vector2 & point) const { return planeToWorld * Vector3(point.x(), point.y(), 0); }
};

struct VesselBranch
{
  Artery artery;
  /** At stations about 0.25 mm apart, from proximal to distal. */
  std::vector<Ring> wall = {};
  std::vector<Ring> lumen = {};
  std::vector<Vector2> uncertaintiesMm = {};                 // at the stations that were fitted
  std::vector<VesselSection> sections = {};                  // perpendicular to it, and whole
  double scatterMm = 0;                                      // of the lumen's radius from one contour to the next
  std::vector<std::pair<std::size_t, double>> shiftsMm = {}; // by which each frame's contours were realigned
  bool mayBeNarrower = false;                                // its narrowest place is not seen well
  std::optional<bool> flowsToItsEnd = std::nullopt;          // if Doppler tells
  std::vector<std::size_t> doubtfulFrames = {};              // whose lumen is under doubtfulConfidence
};

struct VesselPulse
{
  double beatsPerMinute;
  double distensionMm; // of the radius, from diastole to systole
};

struct VesselModel
{
  std::vector<VesselBranch> branches; // the common artery first, if there is one
  bool hasWall = true;                // not if the ICA, or every branch, has lumen contours only
  std::vector<std::string> warnings = {};
  std::optional<VesselPulse> pulse = std::nullopt; // that was taken out

  const VesselBranch * Find(Artery artery) const;
};

/** De Boor's p for lengths in millimetres, from above 0 to 1, which interpolates. */
struct VesselSmoothing
{
  double centroids = 0.03; // stiff, since an artery bends far less from frame to frame than a hand slips
  double wall = 0.75;      // this and the next are those of Barratt et al. (2004)
  double lumen = 1;
  bool keepsPulse = false; // else a regular pulse is taken out, and the model is that of diastole
};

/** The spline model of Barratt et al. (2004). A vessel without a fork runs distal as the frames do, unless `backwards`.
 * Contours in frames that are left out are passed over. A contour that is unusable is an error that names its frame. */
VesselModel BuildVesselModel(const Sweep & sweep, std::span<const Contour> contours,
                             const VesselSmoothing & smoothing = {}, bool backwards = false);

/** The curve that a contour stands for, in its pixels. A closed one ends at its start. */
Polygon OutlineOf(const Contour & contour);

/** The frame whose contours show this point of the vessel best. */
std::size_t FrameNearest(const Sweep & sweep, std::span<const Contour> contours, const Vector3 & point);

/** The branch cut by any plane, nearest to the point. Nothing unless the plane cuts all the way around it there. */
std::optional<VesselSection> Reslice(const VesselBranch & branch, const Vector3 & point, const Vector3 & normal);

/** Through the centroids of the wall or the lumen: a line for each branch, those beyond the fork from the end of the
 * common artery's. */
std::vector<std::vector<Vector3>> CentrelinesOf(const VesselModel & model, Boundary boundary);
} // namespace sono
