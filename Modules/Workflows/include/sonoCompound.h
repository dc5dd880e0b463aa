#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoHoleFillingFilter.h"
#include "sonoPrepareSweep.h"
#include "sonoSpeckleCurves.h"

namespace sono
{
struct GridChoice
{
  std::optional<Vector3> spacingMm = std::nullopt;
  bool alongSweep = false; // the sweep's own axes instead of the world's, which wastes fewer voxels
  FileOr<Grid> like = {};  // instead of both
};

/** What is not set comes from the configuration, and without one it needs no tuning. See CompoundingOptions. */
struct MethodChoice
{
  struct Filling
  {
    bool sweptRegion = false;           // as the method Auto would
    std::vector<FillStage> stages = {}; // a size of 0 is chosen to suit the gaps between the frames
  };

  std::optional<CompoundingMethod> method = std::nullopt;
  std::optional<Combination> combine = std::nullopt;
  std::optional<Filling> fill = std::nullopt;
  std::optional<double> rejectBelow = std::nullopt;
  std::optional<double> bridgeMm = std::nullopt;
  std::optional<double> radiusMm = std::nullopt;
  std::optional<double> smoothingMm = std::nullopt;
};

struct CompoundOptions
{
  InputOptions input = {};
  GridChoice grid = {};
  MethodChoice method = {};
  std::size_t phases = 1; // several make a volume for each of that many even phases of the heart

  bool dejitter = false;              // by the motion of the speckle
  FileOr<SpeckleCurves> speckle = {}; // the same, with measured curves

  bool flow = false;      // takes the Doppler colour out of the grey, and gives it volumes of its own
  bool coverage = false;  // see CompoundingFilter::GetCoverage()
  bool markHoles = false; // voxels without a value are NaN instead of 0

  CorrectionOptions corrections = {};
};

struct CompoundResult : Findings
{
  Volume::Pointer volume = nullptr;         // the first phase
  std::vector<Volume::Pointer> phases = {}; // all, on one grid
  std::vector<Volume::Pointer> flows = {};  // likewise, if asked for
  Volume::Pointer coverage = nullptr;
  std::vector<Sweep::Pointer> sweeps = {}; // as they went into the first phase
  PixelType type = PixelType::Float;       // of the frames
  PixelType flowType = PixelType::Float;
};

/** Builds a volume from tracked sweeps. Of a study, it takes all. */
CompoundResult Compound(const std::vector<SweepSource> & sweeps, const CompoundOptions & options, Context & context);
} // namespace sono
