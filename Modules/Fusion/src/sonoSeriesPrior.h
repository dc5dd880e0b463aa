#pragma once

#include <Eigen/Core>

#include <vector>

namespace sono
{
/** A Gaussian prior on one quantity along a sweep: a sum of parts, such as a jitter, a wander and a drift. The size of
 *  each part is learnt from the solution, so a motor is held to less than a hand. */
class SeriesPrior
{
public:
  /** `shape` is the part's covariance at a size of 1. The usual size counts as `conviction` measurements of it. */
  SeriesPrior & Add(Eigen::MatrixXd shape, double usualSize, double conviction);

  /** For a part whose size is known, or which is left free by a large one. */
  static constexpr double certain = 1e9;

  const Eigen::MatrixXd & Precision() const { return m_Precision; }

  /** From the values in a solution, and their covariance. */
  void Learn(const Eigen::VectorXd & values, const Eigen::MatrixXd & covariance);

  /** Lets the solution alone decide the size of the part that was added at that place. */
  void Doubt(std::size_t part, double conviction) { m_Parts[part].conviction = conviction; }

  /** Scales the parts that are to be learnt. */
  void Narrow(double factor);

  /** Widens the parts that these values exceed. */
  void Admit(const Eigen::VectorXd & values);

private:
  struct Part
  {
    Eigen::MatrixXd shape;
    double usualSize;
    double conviction;
    double size;
  };
  void Resize(const Eigen::VectorXd & values, const Eigen::MatrixXd & covariance);
  void Invert();

  std::vector<Part> m_Parts;
  Eigen::MatrixXd m_Precision;
};

/** Shapes over places from 0 to 1. */
Eigen::MatrixXd JitterShape(const Eigen::VectorXd & places);
Eigen::MatrixXd WanderShape(const Eigen::VectorXd & places);
Eigen::MatrixXd LevelShape(const Eigen::VectorXd & places);

/** Rises by 1 from the first place to the last. */
Eigen::MatrixXd DriftShape(const Eigen::VectorXd & places);

/** Each step has an error of 1, and they add up. */
Eigen::MatrixXd WalkShape(const Eigen::VectorXd & places);
} // namespace sono
