#pragma once

#include "sonoSweep.h"
#include "sonoVolume.h"

#include <random>

/** Sweeps that show a formula, so that the right volume is that formula. */
namespace sono
{
using Field = std::function<double(const Vector3 &)>;

Pose Turn(double degrees, const Vector3 & axis);
Pose Shift(double x, double y, double z);

/** Frames along the world's x and y, at these z. */
std::vector<Pose> ParallelPoses(const std::vector<double> & positionsMm, double pixelMm);
std::vector<double> EvenSteps(int count, double stepMm);

/** Turned any way, and within 50 mm of the origin. */
Pose RandomPlacement(std::mt19937 & random);

/** Moves and tilts each pose a little, about its first pixel. */
std::vector<Pose> Shaken(std::vector<Pose> poses, const Pose & placement, double mm, double degrees,
                         std::mt19937 & random);

/** The poses also stand in its recording, as ImageToReference, at 10 frames a second. */
Sweep::Pointer SweepOf(const Field & field, const std::vector<Pose> & poses, int columns, int rows,
                       PixelType type = PixelType::Float);

Field Noise(std::mt19937 & random, double low, double high);
Volume::Pointer VolumeOf(const Field & field, const Grid & grid);
} // namespace sono
