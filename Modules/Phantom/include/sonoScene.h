#pragma once

#include "sonoMesh.h"

#include "sonoNWire.h"
#include <functional>
#include <optional>
#include <string>

/** In a scene x runs across the vessel, y into the depth from the skin at 0, and z along the vessel. */
namespace sono
{
/** Negative inside, and 0 exactly on the surface. Near the surface it is about the distance in millimetres. */
using Shape = std::function<double(const Vector3 &)>;

/** Decibels count from the white of the display. */
struct Material
{
  double backscatterDb = -100;
  double attenuationDbPerCmMHz = 0; // one way
  double textureDb = 0;             // how much the backscatter varies from place to place
  double fading = 0;                // the share of the echo that is lost where the part's surface runs along the beam
  double lengthwaysDb = 0;          // added where the probe's columns run along z, since fibres echo to one side
  double directivity = 2;           // the echo fades as this power of the squared cosine to the beam
};

struct Part
{
  std::string name;
  Shape shape;
  Material material;
  std::optional<double> reflectionDb = std::nullopt; // of its surface, met head-on
  bool isTruth = true;                               // false for mere surroundings, which get no surface file
  std::optional<Segment> wire = std::nullopt;        // its axis, if it is far thinner than the beam
  std::optional<Mesh> surface = std::nullopt;        // if it was made from one
};

struct Sphere
{
  Vector3 centre;
  double diameterMm = 0;
};

struct CentrelinePoint
{
  std::string vessel;
  Vector3 lumenCentre;
  double lumenRadiusMm = 0;
  Vector3 wallCentre;
  double wallRadiusMm = 0;
};

struct Scene
{
  std::string name;
  Box bounds;           // what sweeps and the true volume cover
  Vector2 acrossMm;     // the range of x that a longitudinal sweep covers
  double pixelMm = 0.1; // that suits the scene
  Material background;
  std::vector<Part> parts = {}; // each covers those before it
  std::optional<std::size_t> pulsingPart = std::nullopt;
  std::uint64_t seed = 1;
  double textureScale = 1; // of the size of the texture's patches

  /** The share of the texture's variance that shows from one direction only, as that of muscle does. */
  double sidedness = 0;

  /** If the skin curves across the vessel. A longitudinal sweep then follows it. */
  std::optional<double> skinRadiusMm = std::nullopt;

  std::vector<std::pair<std::string, double>> measures = {}; // from the geometry, with units in their names
  std::vector<Sphere> spheres = {};
  std::vector<CentrelinePoint> centrelines = {};

  /** A part's label is its position from 1; the background's is 0. Throws for an unknown name. */
  int LabelOf(std::string_view part) const;
  const Part & PartNamed(std::string_view part) const { return parts[LabelOf(part) - 1]; }
  const Material & MaterialOf(int label) const { return label == 0 ? background : parts[label - 1].material; }

  /** The exact labels at start, start + step, ... */
  void LabelLine(const Vector3 & start, const Vector3 & step, std::span<std::uint8_t> labels) const;

  /** Smooth, fixed in the scene, of mean 0 and standard deviation about 1. */
  float TextureAt(const Vector3 & point) const;

  /** As a probe shows it whose columns run that way. */
  float TextureSeenAlong(const Vector3 & columns, const Vector3 & point) const;
};
} // namespace sono
