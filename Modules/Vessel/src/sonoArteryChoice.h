#pragma once

#include "sonoLumenFit.h"

namespace sono
{
struct ArteryCandidate
{
  std::size_t image;
  RadialContour lumen;
  double merit; // an ArteryCircle's score, less what makes it like a vein
};

struct ArteryChoice
{
  ArteryCandidate best;
  /** A lumen beside it, in the same image, that might as well be the artery. */
  std::optional<ArteryCandidate> rival = std::nullopt;
};

/** Tries some of the images, and tells the artery from the vein beside it. Nothing if none shows an artery. */
std::optional<ArteryChoice> ChooseArtery(const ArteryImages & images, double usualRadiusMm);
} // namespace sono
