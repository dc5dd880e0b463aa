#pragma once

#include "sonoRecording.h"

namespace sono
{
/** A transform of a scene of 3D Slicer, with one sample if it is fixed and else one for each frame. */
struct SceneLink
{
  std::optional<TransformName> name;
  std::vector<ToolSample> samples;
};

/** Gives a recording the transforms that place its frames where the scene shows them.
 *  `parents` run from the image outwards. They keep their names if those join up; otherwise the fixed ones next to the
 *  image become ImageToProbe, and the rest ProbeToReference. `others` are added by name, unless that makes a loop. */
void AdoptSceneLinks(const SceneLink & pixelToParent, std::vector<SceneLink> parents, std::span<const SceneLink> others,
                     const std::vector<double> & timesS, Recording & recording);
} // namespace sono
