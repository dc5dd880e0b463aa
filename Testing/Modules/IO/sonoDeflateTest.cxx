#include "sonoDeflate.h"
#include "sonoTesting.h"

namespace sono
{
TEST(Deflate, PiecesOfAnySizeAndKindInflateToWhatWentIn)
{
  ForSeeds(60,
           [](std::mt19937 & random)
           {
             std::vector<std::byte> plain;
             std::vector<std::byte> packed;
             for (int piece = 0; piece < 3; ++piece)
             {
               // From no byte to 256 KiB, and from one value to noise that does not shrink.
               std::vector<std::byte> bytes(static_cast<std::size_t>(std::exp2(Uniform(random, -1, 18))));
               const unsigned values = 1U << (4 * (random() % 3));
               std::ranges::generate(bytes, [&] { return static_cast<std::byte>(random() % values); });
               AppendDeflated(bytes, packed);
               plain.insert(plain.end(), bytes.begin(), bytes.end());
             }
             const std::array emptyLastBlock{ std::byte{ 3 }, std::byte{ 0 } };
             packed.insert(packed.end(), emptyLastBlock.begin(), emptyLastBlock.end());

             std::vector<std::byte> inflated(plain.size() + 1);
             const auto state = std::make_unique<inflate_state>();
             isal_inflate_init(state.get());
             state->next_in = reinterpret_cast<std::uint8_t *>(packed.data());
             state->avail_in = packed.size();
             state->next_out = reinterpret_cast<std::uint8_t *>(inflated.data());
             state->avail_out = inflated.size();
             ASSERT_EQ(isal_inflate_stateless(state.get()), ISAL_DECOMP_OK);
             inflated.resize(state->total_out);
             EXPECT_TRUE(inflated == plain);
           });
}
} // namespace sono
