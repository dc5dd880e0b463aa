#pragma once

#include "sonoConvolution.h"

#include <string_view>

namespace sono
{
/** Runs a network of Training/network.py, which describes it and its file. */
class UNet
{
public:
  static constexpr int sideUnit = 16; // an input's sides are multiples of this

  explicit UNet(std::string_view file);

  /** Maps of half the input's size. Channels beyond the network's outputs are 0. */
  FeatureMaps Run(const FeatureMaps & input) const;

private:
  std::vector<Convolution> m_Layers;
};

/** The files in Modules/Vessel/networks, which the build puts into the library. */
extern const std::string_view finderWeights;
extern const std::string_view outlinerWeights;
} // namespace sono
