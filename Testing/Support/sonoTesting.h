#pragma once

#include "sonoError.h"
#include "sonoFieldSweeps.h"
#include "sonoTemporaryFolder.h"

#include <gmock/gmock.h>
#include <rapidcheck.h>

namespace sono
{
using testing::AllOf;
using testing::Contains;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::ElementsAreArray;
using testing::FloatNear;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::Pointwise;

/** The message of the Error that `action` throws. */
std::string ErrorOf(const std::function<void()> & action);

/** Runs a property with that many seeds, and names the first seed for which an expectation fails. */
void ForSeeds(unsigned count, const std::function<void(std::mt19937 &)> & property);

/** With a few bytes changed, replaced by awkward text, or cut off. */
std::string Damaged(std::string bytes, std::mt19937 & random);

double Uniform(std::mt19937 & random, double low, double high);
std::vector<float> ValuesOf(const Volume & volume);

MATCHER_P2(IsCloseTo, expected, tolerance, "")
{
  *result_listener << "differs by " << (arg.matrix() - expected.matrix()).norm();
  return (arg.matrix() - expected.matrix()).norm() <= tolerance;
}
} // namespace sono
