#pragma once

namespace sono
{
/** Of a simulated probe. */
enum class Motion
{
  Linear,   // a motor, in even steps
  Tilt,     // about the array, as a fan
  Rotate,   // about the middle line
  Freehand, // uneven speed, a slow wander and tremor
  Stills    // single frames at uneven steps, the probe set down anew for each
};

enum class PlaqueKind
{
  None,
  Fibrous,
  Lucent,   // nearly as dark as blood, mostly under a thin cap
  Calcified // it casts a shadow
};
} // namespace sono
