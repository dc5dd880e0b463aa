#include "sonoConvolution.h"
#include "sonoTesting.h"

namespace sono
{
TEST(Convolution, EqualsItsDefinitionAtAnySize)
{
  ForSeeds(12,
           [](std::mt19937 & random)
           {
             const auto draw = [&] { return static_cast<float>(Uniform(random, -1, 1)); };
             const int stride = 1 + static_cast<int>(random() % 2), rim = static_cast<int>(random() % 2);
             Convolution layer{ 32, 1 + static_cast<int>(random() % 5), stride + 2 * rim, stride };
             std::generate_n(std::back_inserter(layer.biases), layer.outputs, draw);
             std::generate_n(std::back_inserter(layer.weights), layer.size * layer.size * layer.inputs * layer.outputs,
                             draw);
             FeatureMaps sums(1 + static_cast<int>(random() % 30), 3, layer.outputs);
             FeatureMaps input(stride * sums.columns, stride * sums.rows, layer.inputs);
             for (int row = 0; row < input.rows; ++row)
             {
               std::generate_n(input.At(0, row), input.columns * input.channels, draw);
             }
             AddConvolution(layer, input, -0.5F, sums);

             for (int pixel = 0; pixel < sums.columns * sums.rows; ++pixel)
             {
               const int column = pixel % sums.columns, row = pixel / sums.columns, output = pixel % layer.outputs;
               float expected = layer.biases[output];
               for (int tap = 0; tap < layer.size * layer.size * layer.inputs; ++tap)
               {
                 const int across = tap / layer.inputs % layer.size, down = tap / layer.inputs / layer.size;
                 expected += layer.weights[tap * layer.outputs + output] *
                             input.At(stride * column - rim + across, stride * row - rim + down)[tap % layer.inputs];
               }
               EXPECT_NEAR(sums.At(column, row)[output], std::max(expected, -0.5F), 1e-4);
             }
           });
}
} // namespace sono
