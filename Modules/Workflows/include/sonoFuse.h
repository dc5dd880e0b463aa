#pragma once

#include "sonoCompound.h"
#include "sonoOrthogonalPosingFilter.h"

namespace sono
{
struct FuseOptions
{
  InputOptions input = {}; // unless it says where the image is, that is found on the screen
  std::optional<Vector2> transversalPixelSizeMm = std::nullopt;
  std::optional<Vector2> longitudinalPixelSizeMm = std::nullopt;
  FusionMethod method = FusionMethod::Joint;
  std::optional<double> angleDeg = std::nullopt; // at which the sweeps cross
  bool mirror = false;
  bool keepMarks = false; // else calipers, Doppler boxes and colour are painted over
  bool allPhases = false; // else a clip that shows a pulse gives its diastole
  GridChoice grid = {};
  bool posesOnly = false;
};

struct FuseResult : Findings
{
  Volume::Pointer volume = nullptr;
  std::array<Sweep::Pointer, 2> placed = {}; // the transversal and the longitudinal sweep, with their poses
  std::array<Sweep::Pointer, 2> used = {};   // the same, with only the frames of the volume
  FusionMethod method = FusionMethod::Joint;
  OrthogonalPosingFilter::Summary summary = {};
  PixelType type = PixelType::Float; // of the frames

  /** Of both sweeps. */
  PoseTable Poses() const;
};

/** Builds a volume from two untracked sweeps that cross. Throws if the images do not show where the frames belong. */
FuseResult Fuse(const SweepSource & transversal, const SweepSource & longitudinal, const FuseOptions & options,
                Context & context);

/** The same for a folder or a sweep that holds both kinds of frames. */
FuseResult Fuse(const SweepSource & mixed, const FuseOptions & options, Context & context);

/** The volume of those poses, on any grid. */
Volume::Pointer FusedVolume(const FuseResult & fused, const GridChoice & grid, Context & context);
} // namespace sono
