#pragma once

#include "sonoPhantomKinds.h"
#include "sonoScene.h"
#include "sonoText.h"

namespace sono
{
const Vocabulary<Motion> & MotionNames();

struct MotionOptions
{
  Motion motion = Motion::Freehand;
  bool longitudinal = false; // columns along +z and the probe moving along +x, instead of along +x and +z
  bool backwards = false;
  std::optional<double> extent = std::nullopt; // in mm or degrees; by default the scene, 60 of tilt or 180 of rotation
  double unsteadiness = 1;                     // scales the errors of the hand

  double turnDeg = 0;   // of the whole sweep about the depth, from its columns' direction towards +z or -x
  double offsetMm = 0;  // of the middle of the sweep, along it
  bool leaning = false; // the probe stays on one line of skin, and leans to cover the extent 15 mm below it

  /** A freehand sweep stands still for a while after a third of the way, and at the end goes back over half of it. */
  bool pausesAndTurns = false;
};

/** The probe's place in the scene at a time from 0 to `durationS`. It goes on smoothly beyond both. */
std::function<Pose(double)> MakeMotion(const Scene & scene, const MotionOptions & options, int frames, double durationS,
                                       std::uint64_t seed);
} // namespace sono
