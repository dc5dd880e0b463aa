#pragma once

#include "sonoPoseLogFile.h"
#include "sonoTesting.h"

namespace sono
{
/** A tool that glides and turns, sampled 20 times at 50 Hz, and its cells in every form. */
class GlidingTool
{
public:
  static constexpr int samples = 20;
  static constexpr double stepS = 0.02;

  explicit GlidingTool(std::mt19937 & random)
    : m_Degrees{ Uniform(random, 20, 170), Uniform(random, -60, 60), Uniform(random, -170, 170) }
    , m_StartMm{ Uniform(random, -300, 300), Uniform(random, -300, 300), Uniform(random, -900, -500) }
  {
  }

  /** About z, y and x. */
  Vector3 DegreesAt(int i) const { return m_Degrees + i * Vector3(0.2, -0.1, 0.3); }

  Pose At(int i) const
  {
    const Vector3 mm = m_StartMm + i * Vector3(0.3, 0.1, 0.6), turn = DegreesAt(i);
    return Shift(mm.x(), mm.y(), mm.z()) * Turn(turn[0], Vector3::UnitZ()) * Turn(turn[1], Vector3::UnitY()) *
           Turn(turn[2], Vector3::UnitX());
  }

  /** Fills in {i}, {s}, {ms}, {ns}, {mm}, {cm}, {in}, {m}, {xyzw}, {wxyz}, {zyx}, {zyxRad}, {vector}, {m34} and {m44}.
   */
  std::string Row(int i, std::string_view pattern, std::string_view gap = ",") const
  {
    const Pose pose = At(i);
    const Eigen::Quaterniond turn(pose.linear());
    const Eigen::AngleAxisd axis(turn);
    const Eigen::VectorXd byRows = pose.matrix().transpose().reshaped();
    const auto cells = [&](const Eigen::VectorXd & numbers) { return fmt::format("{}", fmt::join(numbers, gap)); };
    const Vector3 mm = pose.translation();
    const std::map<std::string, std::string> parts{ { "{i}", fmt::to_string(i) },
                                                    { "{s}", fmt::to_string(i * stepS) },
                                                    { "{ms}", fmt::to_string(20 * i) },
                                                    { "{ns}", fmt::to_string(20'000'000LL * i) },
                                                    { "{mm}", cells(mm) },
                                                    { "{cm}", cells(mm / 10) },
                                                    { "{in}", cells(mm / 25.4) },
                                                    { "{m}", cells(mm / 1000) },
                                                    { "{xyzw}", cells(turn.coeffs()) },
                                                    { "{wxyz}",
                                                      cells(Eigen::Vector4d(turn.w(), turn.x(), turn.y(), turn.z())) },
                                                    { "{zyx}", cells(DegreesAt(i)) },
                                                    { "{zyxRad}", cells(Radians(1) * DegreesAt(i)) },
                                                    { "{vector}", cells(axis.angle() * axis.axis()) },
                                                    { "{m34}", cells(byRows.head(12)) },
                                                    { "{m44}", cells(byRows) },
                                                    { "{m44T}", cells(pose.matrix().reshaped()) } };
    std::string row(pattern);
    for (const auto & [key, text] : parts)
    {
      for (auto at = row.find(key); at != row.npos; at = row.find(key))
      {
        row.replace(at, key.size(), text);
      }
    }
    return row + "\n";
  }

  std::string Log(std::string header, std::string_view pattern, std::string_view gap = ",") const
  {
    header += "\n";
    for (int i = 0; i < samples; ++i)
    {
      header += Row(i, pattern, gap);
    }
    return header;
  }

  void ExpectIn(const PoseLog & log, bool hasTimes = true) const
  {
    ASSERT_EQ(log.rows.size(), samples);
    for (int i = 0; i < samples; ++i)
    {
      ASSERT_TRUE(log.rows[i].storedToWorld) << i;
      EXPECT_THAT(*log.rows[i].storedToWorld, IsCloseTo(At(i), 1e-9));
      EXPECT_NEAR(log.rows[i].timeS.value_or(-1), hasTimes ? i * stepS : -1, 1e-9);
    }
  }

private:
  Vector3 m_Degrees;
  Vector3 m_StartMm;
};
} // namespace sono
