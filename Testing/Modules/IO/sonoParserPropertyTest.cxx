#include "sonoFuzzTargets.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
std::string Damaged(std::string bytes, std::mt19937 & random)
{
  const std::array<std::string, 8> pieces{ "-1", "99999999999999999999", "nan", "1e999", "\"", "\n", ",", "" };
  for (unsigned changes = 1 + random() % 3; changes > 0 && !bytes.empty(); --changes)
  {
    const std::size_t at = random() % bytes.size();
    bytes.replace(at, random() % 20 == 0 ? bytes.npos : random() % 4,
                  random() % 2 == 0 ? pieces[random() % pieces.size()] : std::string(1, static_cast<char>(random())));
  }
  return bytes;
}
} // namespace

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
