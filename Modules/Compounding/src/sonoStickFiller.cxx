#include "sonoHoleFillers.h"

#include <bit>

namespace sono
{
namespace
{
template <typename Voxel>
class StickFiller
{
public:
  using Bits = KnownVoxels::Bits;

  StickFiller(FillTarget<Voxel> target, const FillStage & stage)
    : m_Target(std::move(target))
    , m_LongestSpan(stage.size - 1)
    , m_Sticks(stage.sticks)
  {
    // The second half of the 27 voxels of a cube holds one of each pair of opposite neighbours.
    for (int i = 0; i < directions; ++i)
    {
      const int neighbour = directions + 1 + i;
      const Index3 step(neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1);
      const auto & size = m_Target.grid.size;
      m_Lines[i] = { step, (static_cast<std::ptrdiff_t>(step.z()) * size.y() + step.y()) * size.x() + step.x(),
                     step.cast<float>().matrix().norm() };
    }
  }

  Bits operator()(const Index3 & start, Bits holes) const
  {
    std::array<Candidates, KnownVoxels::runLength> candidates;
    Bits found = 0;
    for (int line = 0; line < directions; ++line)
    {
      FindSticks(line, start, holes,
                 [&](Bits bits, const Stick & stick)
                 {
                   for (; bits != 0; bits &= bits - 1)
                   {
                     const int lane = std::countr_zero(bits);
                     auto & list = candidates[lane];
                     // A list is cleared at its first stick, which is cheaper than clearing all of them.
                     list.count = (found >> lane & 1) != 0 ? list.count : 0;
                     list.sticks[list.count++] = stick;
                     found |= Bits{ 1 } << lane;
                   }
                 });
    }
    Voxel * run = m_Target.values + m_Target.grid.Offset(start);
    for (Bits bits = found; bits != 0; bits &= bits - 1)
    {
      const int lane = std::countr_zero(bits);
      run[lane] = Voxel(Estimate(run + lane, candidates[lane]));
    }
    return found;
  }

private:
  static constexpr int directions = 13;

  struct Line
  {
    Index3 step;
    std::ptrdiff_t offset;
    float length;
  };

  struct Stick
  {
    float length;
    std::uint8_t line;
    std::uint8_t ahead; // steps from the hole to the known voxels
    std::uint8_t behind;
  };

  struct Candidates
  {
    int count;
    std::array<Stick, directions> sticks;
  };

  /** Calls found(holes, stick) for each set of holes that have the same stick along the line. */
  template <typename Found>
  void FindSticks(int line, const Index3 & start, Bits holes, Found found) const
  {
    const Index3 & step = m_Lines[line].step;
    const KnownVoxels::Walk forwards(*m_Target.known, start, step, m_LongestSpan - 1);
    holes &= forwards.Any();
    if (holes == 0)
    {
      return;
    }
    const KnownVoxels::Walk backwards(*m_Target.known, start, -step, m_LongestSpan - 1);
    holes &= backwards.Any();

    std::array<Bits, longestStick> firstAhead;
    Bits searching = holes;
    int farthest = 0;
    for (int ahead = 1; ahead <= forwards.Steps() && searching != 0; ++ahead)
    {
      firstAhead[ahead] = searching & forwards.After(ahead);
      searching &= ~firstAhead[ahead];
      farthest = firstAhead[ahead] != 0 ? ahead : farthest;
    }
    searching = holes;
    for (int behind = 1; behind <= backwards.Steps() && searching != 0; ++behind)
    {
      const Bits firstBehind = searching & backwards.After(behind);
      searching &= ~firstBehind;
      for (int ahead = 1; firstBehind != 0 && ahead <= std::min(farthest, m_LongestSpan - behind); ++ahead)
      {
        found(firstBehind & firstAhead[ahead],
              { static_cast<float>(ahead + behind + 1) * m_Lines[line].length, static_cast<std::uint8_t>(line),
                static_cast<std::uint8_t>(ahead), static_cast<std::uint8_t>(behind) });
      }
    }
  }

  float Estimate(const Voxel * hole, Candidates & candidates) const
  {
    const auto sticks = std::span(candidates.sticks).first(candidates.count);
    float longest = std::ranges::min(sticks, {}, &Stick::length).length;
    if (m_Sticks > 1)
    {
      std::ranges::sort(sticks, {}, &Stick::length);
      longest = sticks[std::min(m_Sticks, candidates.count) - 1].length;
    }
    double sum = 0;
    double weight = 0;
    for (const Stick & stick : sticks)
    {
      if (stick.length <= longest)
      {
        const std::ptrdiff_t offset = m_Lines[stick.line].offset;
        const double ahead = static_cast<float>(hole[stick.ahead * offset]);
        const double behind = static_cast<float>(hole[-stick.behind * offset]);
        const double value = (ahead * stick.behind + behind * stick.ahead) / (stick.ahead + stick.behind);
        sum += value / stick.length;
        weight += 1.0 / stick.length;
      }
    }
    return static_cast<float>(sum / weight);
  }

  FillTarget<Voxel> m_Target;
  int m_LongestSpan;
  int m_Sticks;
  std::array<Line, directions> m_Lines;
};
} // namespace

template <typename Voxel>
HoleFiller MakeStickFiller(const FillTarget<Voxel> & target, const FillStage & stage)
{
  return StickFiller(target, stage);
}

template HoleFiller MakeStickFiller(const FillTarget<float> &, const FillStage &);
template HoleFiller MakeStickFiller(const FillTarget<FineByte> &, const FillStage &);
} // namespace sono
