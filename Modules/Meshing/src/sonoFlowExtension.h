#pragma once

#include "sonoEndCutting.h"
#include "sonoFlowMeshing.h"

namespace sono
{
/** The course of a tube from a cut end. Within one diameter it becomes round and takes its direction, and then it runs
 *  straight. Its cross-section keeps the end's area throughout. */
class FlowExtension
{
public:
  FlowExtension(const Mesh & mesh, CutEnd end, double diameters);

  double DiameterMm() const { return m_DiameterMm; }
  /** From the cut. */
  double LengthMm() const { return m_LengthMm; }
  Vector3 CentreAt(double wayMm) const;
  /** The angle between its straight part and the end's own direction is the vector's length, in radians. */
  void TurnBy(const Vector3 & radians) { m_Turn = radians; }
  const CutEnd & End() const { return m_End; }

  /** Adds the tube to part 0, and its cap as a new part. The tube's points are marked as fixed. */
  FlowOpening AddTo(PartedMesh & surface, std::vector<bool> & isFixed, const std::string & name, double edgeMm) const;

private:
  double ShareOfTransition(double wayMm) const;
  Matrix3 AxesAt(double wayMm) const;
  /** Evenly spaced points of the cross-section, which start this share of a step along it. */
  std::vector<Vector2> SectionAt(double wayMm, double edgeMm, double stagger) const;

  CutEnd m_End;
  Vector3 m_Centre;
  Matrix3 m_Axes;                 // two in the cut's plane, and the direction outwards
  std::vector<Vector2> m_Outline; // in that plane, at even steps
  double m_StartTurns;            // of the circle that it becomes
  std::vector<double> m_RimShares;
  double m_DiameterMm;
  double m_LengthMm;
  Vector3 m_Turn = Vector3::Zero();
};
} // namespace sono
