#pragma once

#include "sonoPrepareSweep.h"
#include "sonoVesselFolder.h"

#include <variant>

namespace sono
{
struct VesselModel;

/** A volume is cut into slices across the artery, and frames and pixels then count in those. */
using SweepOrVolume = FileOr<std::variant<Sweep::ConstPointer, Volume::ConstPointer>>;

struct ArteryOptions
{
  struct Seed
  {
    std::size_t frame;
    Vector2 pixel;
  };
  struct Catheter
  {
    std::optional<Vector2> pixel = std::nullopt; // by default the middle of the image
  };

  std::optional<Seed> seed = std::nullopt;         // a point in the lumen
  std::optional<Catheter> catheter = std::nullopt; // by default the one that Pullback() recorded, if any
  double diameterMm = 6.6;                         // half to twice this is looked for
  Artery name = Artery::Common;                    // of a vessel without a fork
  bool icaIsNarrower = false;
};

struct ContourOptions
{
  InputOptions input = {};
  ArteryOptions artery = {};
};

struct ContourResult : Findings
{
  std::vector<Contour> contours = {}; // as their table stores them
};

/** Finds the lumen and the wall of an artery, as the command segment does. Poses help, but are not needed. */
ContourResult FindContours(const SweepOrVolume & scan, const ContourOptions & options, Context & context);

struct VesselOptions
{
  struct Reslice
  {
    Vector3 point;
    std::optional<Vector3> normal = std::nullopt; // by default along the vessel
  };

  InputOptions input = {};
  ArteryOptions artery = {};
  FileOr<std::vector<Contour>> contours = {}; // by default they are found
  bool backwards = false;                     // a vessel without a fork was swept from distal to proximal
  bool keepPulse = false;

  // By default, what suits traced or found contours.
  std::optional<double> centroidSmoothing = std::nullopt;
  std::optional<double> wallSmoothing = std::nullopt;
  std::optional<double> lumenSmoothing = std::nullopt;
  std::optional<double> boundaryErrorMm = std::nullopt;
  std::optional<double> spacingMm = std::nullopt; // of the triangles and the labels

  std::optional<Reslice> reslice = std::nullopt;
  CorrectionOptions corrections = {};
};

struct VesselResult : Findings, VesselFolder
{
  std::shared_ptr<const VesselModel> model = nullptr; // for Sonoweave's own use
};

/** Builds a model of an artery, and measures its stenosis and plaque. */
VesselResult MeasureVessel(const SweepOrVolume & scan, const VesselOptions & options, Context & context);
} // namespace sono
