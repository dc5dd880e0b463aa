#include "sonoFuzzTargets.h"
#include "sonoTesting.h"

namespace sono
{
TEST(Parsers, AcceptTheirSamples)
{
  for (const auto & target : FuzzTargets())
  {
    for (const auto & sample : target.samples)
    {
      EXPECT_EQ(ErrorOf([&] { target.parse(sample); }), "no error") << target.name;
    }
  }
}

TEST(Parsers, AnswerDamageWithAResultOrAMessage)
{
  for (const auto & target : FuzzTargets())
  {
    SCOPED_TRACE(target.name);
    ForSeeds(300,
             [&](std::mt19937 & random)
             {
               const auto bytes = Damaged(target.samples[random() % target.samples.size()], random);
               EXPECT_NO_THROW(EXPECT_THAT(ErrorOf([&] { target.parse(bytes); }), Not(IsEmpty())));
             });
  }
}
} // namespace sono
