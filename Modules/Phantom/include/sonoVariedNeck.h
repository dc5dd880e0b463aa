#pragma once

#include "sonoPhantomKinds.h"
#include "sonoScanner.h"

/** Necks and scanners of many kinds, each drawn from a seed. The artery's networks learn from them, and the intervals
 * of its measures are tried on them. */
namespace sono
{
struct NeckOptions
{
  std::uint64_t seed = 1;
  PlaqueKind plaque = PlaqueKind::Fibrous;
  std::optional<double> narrowing = std::nullopt; // the share of the ICA's radius that its plaque takes, about

  /** For training: plaque in the CCA and the ECA too, occlusions, steep arteries and specimens in water. */
  bool unusual = false;
  bool hasArtery = true;
};

/** A carotid bifurcation as two tubes, which coincide before the fork. Its sections are nearly round. */
class VariedArtery
{
public:
  static constexpr int internal = 0;
  static constexpr int external = 1;
  static constexpr double forkMm = 12; // along z, like all places here
  static constexpr double endMm = 52;

  explicit VariedArtery(const NeckOptions & options);

  Vector3 CentreAt(int branch, double zMm) const { return AxisAt(branch, zMm).centre; }
  double RadiusAt(int branch, double zMm) const;
  double ThroatMm() const { return m_Lesions[internal].middleMm; }

  /** Distances, as a Shape gives them. The wall is the surface that the lumen would have without plaque. */
  double Wall(int branch, const Vector3 & point) const;
  double Lumen(int branch, const Vector3 & point) const;
  double Wall(const Vector3 & point) const;
  double Lumen(const Vector3 & point) const;

  /** The stenosis and the plaque's volume, by quadrature. */
  std::vector<std::pair<std::string, double>> Measures() const;

private:
  static constexpr int trunk = 2; // its lesion follows those of the branches

  struct Axis
  {
    Vector3 centre;
    Vector3 tangent;
  };
  struct Lesion
  {
    double middleMm = 0;
    double halfMm = 1;               // of its length
    double narrowing = 0;            // the share of the radius that it takes
    Vector2 side = Vector2::UnitX(); // to which the lumen gives way
    double eccentricity = 0;         // at 1 the lumen touches the wall, and beyond that the wall cuts it
    double stretch = 1;              // of the lumen, across the side
    double roughnessMm = 0;
  };

  Axis AxisAt(int branch, double zMm) const;
  /** The place in the section that holds the point, made round, and that section's z. */
  Vector3 Locate(int branch, const Vector3 & point) const;
  const Lesion & LesionAt(int branch, double zMm) const;
  double AreaMm2(int branch, double zMm, bool ofLumen) const;

  Eigen::Matrix<double, 2, 4> m_Course; // the coefficients of a cubic in z, for x and y
  std::array<Vector2, 2> m_Slopes;      // at which each branch leaves it
  Eigen::Matrix2d m_ToRound;
  double m_CommonMm = 0; // radii
  std::array<double, 2> m_BranchMm{};
  double m_BulbMm = 0;
  double m_TaperMm = 0;
  std::array<Lesion, 3> m_Lesions; // of the branches and the trunk
};

/** The artery among muscle, fascia, a jugular vein, glands, nodes and bone. The parts "wall" and "lumen" are as in
 * CarotidScene. It has no measures, which take a while: see VariedArtery::Measures. */
Scene VariedNeckScene(const NeckOptions & options);

/** A linear probe and a scanner's settings, from fine and clean to coarse and cluttered. */
Probe VariedProbe(std::uint64_t seed, const Vector2 & fieldMm);
} // namespace sono
