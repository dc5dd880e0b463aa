#pragma once

#include "sonoScene.h"

namespace sono
{
/** A tube over a plate in water, 90 mm long. Its outer diameter falls from 35.25 to 25.65 mm, and its inner from 22.35
 *  to 12.45 mm. */
Scene TaperedTubeScene();

/** Straight channels of 2, 4, 6 and 8 mm, with their axes 15 mm below the surface of a speckle block. */
Scene FlowChannelScene();

/** Five spheres of 6 mm without echo, in a speckle block. */
Scene SphereScene();

/** Three layers of wires in water, each in the shape of an N. */
Scene NWireScene();

/** The same scattering everywhere. */
Scene SpeckleBlockScene();

/** A limb under curved skin: thin layers that look alike everywhere, a muscle's edge and a bone. Much of its texture
 * shows from one direction only, so two sweeps across each other share little. */
Scene LimbScene(std::uint64_t seed);

struct CarotidOptions
{
  double stenosisPercent = 0; // of the internal carotid's diameter, against its healthy far part (NASCET)
  bool eccentric = true;      // the plaque lies on one side, so the lumen touches the wall on the other
  bool calcified = false;     // the plaque is bright and casts a shadow
  bool excised = false;       // a thick-walled specimen in water over a plate, instead of a neck
  double angleDeg = 36;       // between the branches, at the fork
  std::uint64_t seed = 1;     // varies the surroundings, the bends and the side that the plaque lies on
};

/** The parts "wall" and "lumen" are the wall's inner surface and the blood within it; the plaque lies between them. */
Scene CarotidScene(const CarotidOptions & options);

/** A closed surface as the lumen of a vessel, moved under the probe with its longest side along z. Throws if it is not
 *  closed, or if its size cannot be in millimetres. */
Scene SurfaceScene(Mesh mesh, bool excised, std::uint64_t seed);
} // namespace sono
