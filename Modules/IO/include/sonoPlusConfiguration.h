#pragma once

#include "sonoFiles.h"
#include "sonoNWire.h"
#include "sonoPixelMask.h"
#include "sonoTransformGraph.h"

namespace sono
{
struct PlusHoleFillingElement
{
  enum class Type
  {
    Gaussian,
    GaussianAccumulation,
    DistanceWeightInverse,
    NearestNeighbor,
    Stick
  };
  Type type = Type::Stick;
  int size = 0;
  double minimumKnownRatio = 0;
  double sigma = 0;
  int stickLength = 0;
  int stickCount = 0;
};

/** The VolumeReconstruction element, with PLUS's defaults for what it leaves out. */
struct PlusReconstruction
{
  enum class Mode
  {
    Mean,
    Latest,
    Maximum,
    ImportanceMask
  };

  /** From the two frames below, if either is named. */
  std::optional<TransformName> Transform() const
  {
    return imageFrame || referenceFrame
             ? std::optional(TransformName::Between(imageFrame.value_or("Image"), referenceFrame.value_or("Reference")))
             : std::nullopt;
  }

  std::optional<std::string> imageFrame;
  std::optional<std::string> referenceFrame;
  std::optional<Vector3> spacingMm;
  bool recomputeSpacing = false;

  bool linear = false;
  Mode mode = Mode::Mean;
  std::optional<Path> importanceMask;
  std::vector<PlusHoleFillingElement> holeFilling; // empty if it is off

  std::optional<Rectangle> clip;
  std::optional<Fan> fan;
  bool detectFanAngles = false;
  double fanBrightnessThreshold = 30;
  int fanFilterRadius = 10;
  std::optional<double> rejectBelow;
  int skipInterval = 1;
};

struct PlusConfiguration
{
  FixedTransforms transforms;
  std::optional<PlusReconstruction> reconstruction;
  std::vector<NWire> nWires; // like the landmarks, in the phantom's coordinates
  std::vector<Vector3> landmarks;
  std::vector<std::string> warnings; // one for each reconstruction setting that has no effect
};

PlusConfiguration ReadPlusConfiguration(const Path & path);

/** Writes a configuration with these transforms, and with all else that `base` holds. */
void WritePlusConfiguration(const FixedTransforms & transforms, const Path & path,
                            const std::optional<Path> & base = std::nullopt);
} // namespace sono
