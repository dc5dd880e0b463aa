#include "sonoTesting.h"

namespace sono
{
std::string ErrorOf(const std::function<void()> & action)
{
  try
  {
    action();
  }
  catch (const Error & error)
  {
    return error.what();
  }
  return "no error";
}

void ForSeeds(unsigned count, const std::function<void(std::mt19937 &)> & property)
{
  for (unsigned seed = 1; seed <= count && !testing::Test::HasFailure(); ++seed)
  {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    std::seed_seq sequence{ seed };
    std::mt19937 random(sequence);
    property(random);
  }
}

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

double Uniform(std::mt19937 & random, double low, double high)
{
  return std::uniform_real_distribution(low, high)(random);
}

std::vector<float> ValuesOf(const Volume & volume)
{
  return { VoxelsOf(volume).begin(), VoxelsOf(volume).end() };
}
} // namespace sono

int main(int count, char ** words)
{
  setenv("RC_PARAMS", "seed=1", 0);
  testing::InitGoogleMock(&count, words);
  return RUN_ALL_TESTS();
}
