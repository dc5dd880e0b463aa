#include "sonoLandmarkRegistration.h"
#include "sonoError.h"
#include "sonoLeastSquares.h"
#include "sonoStatistics.h"
#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** Along the principal axes, the least first. */
Vector3 SpreadsOf(std::span<const Vector3> points)
{
  const Eigen::Map<const Eigen::Matrix3Xd> matrix(points[0].data(), 3, std::ssize(points));
  const Eigen::Matrix3Xd centred = matrix.colwise() - matrix.rowwise().mean();
  return Eigen::SelfAdjointEigenSolver<Matrix3>(centred * centred.transpose() / static_cast<double>(points.size()))
    .eigenvalues()
    .cwiseMax(0)
    .cwiseSqrt();
}

constexpr double mostLandmarkErrorMm = 5;

LandmarkRegistration FitLandmarks(std::span<const Vector3> inPhantom, std::span<const Vector3> touched)
{
  LandmarkRegistration found{ BestRigid(inPhantom, touched) };
  for (std::size_t i = 0; i < touched.size(); ++i)
  {
    found.residualsMm.push_back((found.phantomToReference * inPhantom[i] - touched[i]).norm());
  }
  return found;
}

/** Tries each choice of points, in their order, whose distances are the landmarks'. */
class TouchSearch
{
public:
  TouchSearch(std::span<const Vector3> inPhantom, std::span<const Vector3> touched)
    : m_InPhantom(inPhantom)
    , m_Touched(touched)
  {
    DecideOn(0);
  }

  std::optional<LandmarkRegistration> best;

private:
  bool MayBeNext(const Vector3 & point) const
  {
    for (std::size_t i = 0; i < m_Chosen.size(); ++i)
    {
      if (std::abs((point - m_Chosen[i]).norm() - (m_InPhantom[m_Chosen.size()] - m_InPhantom[i]).norm()) >
          2 * mostLandmarkErrorMm)
      {
        return false;
      }
    }
    return true;
  }

  void DecideOn(std::size_t touch)
  {
    if (touch == m_Touched.size())
    {
      auto fit = FitLandmarks(m_InPhantom, m_Chosen);
      fit.leftOut = m_LeftOut;
      best = !best || Summarise(fit.residualsMm).rms < Summarise(best->residualsMm).rms ? fit : best;
      return;
    }
    if (m_Chosen.size() < m_InPhantom.size() && MayBeNext(m_Touched[touch]))
    {
      m_Chosen.push_back(m_Touched[touch]);
      DecideOn(touch + 1);
      m_Chosen.pop_back();
    }
    if (m_LeftOut.size() < m_Touched.size() - m_InPhantom.size())
    {
      m_LeftOut.push_back(touch);
      DecideOn(touch + 1);
      m_LeftOut.pop_back();
    }
  }

  std::span<const Vector3> m_InPhantom;
  std::span<const Vector3> m_Touched;
  std::vector<Vector3> m_Chosen;
  std::vector<std::size_t> m_LeftOut;
};
} // namespace

std::vector<Vector3> FindTouches(const PoseTrack & tip)
{
  constexpr double stillMm = 1.5, leastS = 1, samePlaceMm = 4;
  std::vector<Vector3> touches;
  Vector3 sum = Vector3::Zero();
  double count = 0, startS = 0, endS = 0;
  const auto finish = [&]
  {
    if (endS - startS >= leastS && (touches.empty() || (touches.back() - sum / count).norm() > samePlaceMm))
    {
      touches.emplace_back(sum / count);
    }
  };
  for (std::size_t i = 0; i < tip.samples.size(); ++i)
  {
    if (tip.samples[i].status != ToolStatus::Ok || std::isnan(tip.timesS[i]))
    {
      continue;
    }
    const Vector3 point = tip.samples[i].pose.translation();
    if (count == 0 || (point - sum / count).norm() > stillMm)
    {
      finish();
      sum.setZero();
      count = 0;
      startS = tip.timesS[i];
    }
    sum += point;
    ++count;
    endS = tip.timesS[i];
  }
  finish();
  return touches;
}

LandmarkRegistration RegisterLandmarks(std::span<const Vector3> inPhantom, std::span<const Vector3> touched)
{
  // More would soon fit by chance, and the choices among points that lie close together grow without bound.
  const std::size_t mostFurther = std::min<std::size_t>(8, 100 / std::max<std::size_t>(1, inPhantom.size()));
  if (inPhantom.size() < 3 || touched.size() < inPhantom.size() || touched.size() > inPhantom.size() + mostFurther)
  {
    throw Error("There are {} touched points for {} landmarks. Touch each of 3 or more once, in their order, and rest "
                "on it for 2 s.",
                touched.size(), inPhantom.size());
  }
  if (const Vector3 spreadsMm = SpreadsOf(inPhantom); spreadsMm[1] <= 0.03 * spreadsMm[2])
  {
    throw Error("The landmarks lie on a line, which does not determine the turn about it.");
  }
  if (touched.size() > inPhantom.size())
  {
    const auto chosen = TouchSearch(inPhantom, touched).best;
    if (!chosen || std::ranges::max(chosen->residualsMm) > mostLandmarkErrorMm)
    {
      throw Error("No {} of the {} touched points fit the landmarks. Check their order, and the stylus's calibration.",
                  inPhantom.size(), touched.size());
    }
    return *chosen;
  }
  auto found = FitLandmarks(inPhantom, touched);
  if (const auto worst = std::ranges::max_element(found.residualsMm); *worst > mostLandmarkErrorMm)
  {
    throw Error("The points do not fit the landmarks: number {} is {:.1f} mm off. Check their order, and the stylus's "
                "calibration.",
                worst - found.residualsMm.begin() + 1, *worst);
  }
  return found;
}
} // namespace sono
