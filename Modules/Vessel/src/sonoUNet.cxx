#include "sonoUNet.h"
#include "sonoError.h"

#include <Eigen/Core>

namespace sono
{
namespace
{
// The layout of Training/network.py. Each level on the way down halves the maps and has a residual block of two layers.
// Each on the way up narrows the channels and merges. One more layer gives the outputs.
constexpr int networkLevels = 4;
constexpr int layersDown = 3, layersUp = 2;
constexpr int networkLayers = layersDown * networkLevels + layersUp * (networkLevels - 1) + 1;
constexpr int networkFileVersion = 1;

/** Little-endian. */
std::uint16_t TakeWord(std::string_view & file)
{
  if (file.size() < 2)
  {
    throw Error("The weights of a network end early.");
  }
  const auto word =
    static_cast<std::uint16_t>(static_cast<std::uint8_t>(file[0]) | static_cast<std::uint8_t>(file[1]) << 8);
  file.remove_prefix(2);
  return word;
}

Convolution TakeLayer(std::string_view & file)
{
  const int stored = TakeWord(file);
  constexpr int unit = Convolution::outputsAtOnce;
  Convolution layer;
  layer.outputs = (stored + unit - 1) / unit * unit; // padded with zeros to whole vectors
  layer.inputs = TakeWord(file);
  layer.size = TakeWord(file);
  layer.stride = TakeWord(file);
  const auto takeOutputs = [&](std::vector<float> & values)
  {
    for (int output = 0; output < layer.outputs; ++output)
    {
      values.push_back(output < stored ? static_cast<float>(Eigen::numext::bit_cast<Eigen::half>(TakeWord(file))) : 0);
    }
  };
  takeOutputs(layer.biases);
  for (int tap = 0; tap < layer.size * layer.size * layer.inputs; ++tap)
  {
    takeOutputs(layer.weights);
  }
  return layer;
}

FeatureMaps Convolved(const Convolution & layer, const FeatureMaps & input, float least)
{
  FeatureMaps sums(input.columns / layer.stride, input.rows / layer.stride, layer.outputs);
  AddConvolution(layer, input, least, sums);
  return sums;
}

void AddDoubled(const FeatureMaps & coarse, FeatureMaps & fine)
{
  for (int row = 0; row < fine.rows; ++row)
  {
    for (int column = 0; column < fine.columns; ++column)
    {
      Eigen::ArrayXf::Map(fine.At(column, row), fine.channels) +=
        Eigen::ArrayXf::Map(coarse.At(column / 2, row / 2), fine.channels);
    }
  }
}
} // namespace

UNet::UNet(std::string_view file)
{
  if (const int version = TakeWord(file); version != networkFileVersion)
  {
    throw Error("The weights of a network have the version {}, and {} is read.", version, networkFileVersion);
  }
  std::generate_n(std::back_inserter(m_Layers), networkLayers, [&] { return TakeLayer(file); });
}

FeatureMaps UNet::Run(const FeatureMaps & input) const
{
  constexpr float rectified = 0, linear = -INFINITY; // the least output: with a ReLU, and without
  auto layer = m_Layers.begin();
  std::vector<FeatureMaps> levels;
  for (int level = 0; level < networkLevels; ++level, layer += layersDown)
  {
    levels.push_back(Convolved(layer[0], level == 0 ? input : levels.back(), rectified));
    AddConvolution(layer[2], Convolved(layer[1], levels.back(), rectified), rectified, levels.back());
  }
  for (int level = networkLevels - 2; level >= 0; --level, layer += layersUp)
  {
    AddDoubled(Convolved(layer[0], levels[level + 1], linear), levels[level]);
    levels[level] = Convolved(layer[1], levels[level], rectified);
  }
  return Convolved(*layer, levels[0], linear);
}
} // namespace sono
