#include "sonoDicomSweeps.h"

#include "sonoFrameNames.h"
#include "sonoText.h"

#include <set>

namespace sono
{
namespace
{
// Many scanners' clocks count whole seconds, so loops that follow each other at once can seem this far apart.
constexpr double longestPauseBetweenLoopsS = 2;
// Single frames that come faster than a user can store them belong to a loop. A pause of a minute then starts another.
constexpr double longestStepOfLoopS = 1;
constexpr double longestPauseInLoopS = 60;

bool IsDicomLoop(const FrameFile & file)
{
  return file.sweep->frames.size() > 1;
}

bool AllHaveClocks(std::span<const FrameFile> files)
{
  return std::ranges::all_of(files, [](const FrameFile & file) { return file.clockS.has_value(); });
}

/** Some scanners give every image the time at which the series began, and its own time as that of the content. */
void ChooseClocks(std::span<FrameFile> files)
{
  const auto contentTells = [&](const FrameFile & file) { return file.contentClockS != files[0].contentClockS; };
  const auto acquisitionTells = [&](const FrameFile & file) { return file.clockS != files[0].clockS; };
  if (std::ranges::any_of(files, contentTells) && std::ranges::none_of(files, acquisitionTells))
  {
    std::ranges::for_each(files, [](FrameFile & file) { file.clockS = file.contentClockS; });
  }
}

template <typename Key>
bool TellsFilesApart(std::span<const FrameFile> files, std::optional<Key> FrameFile::*key)
{
  std::set<std::optional<Key>> seen{ std::nullopt };
  return std::ranges::all_of(files, [&](const FrameFile & file) { return seen.insert(file.*key).second; });
}

std::vector<std::vector<FrameFile>> PartIntoSeries(std::vector<FrameFile> files)
{
  std::map<std::string, std::vector<FrameFile>> byUid;
  std::ranges::for_each(files, [&](const FrameFile & file) { byUid[file.series].push_back(file); });
  // Some converters start a new series with every frame.
  if (byUid.size() == files.size() && std::ranges::none_of(files, IsDicomLoop))
  {
    return { std::move(files) };
  }
  std::vector<std::vector<FrameFile>> series;
  std::ranges::transform(byUid, std::back_inserter(series), [](auto & entry) { return std::move(entry.second); });
  return series;
}

double MedianClockStepS(std::span<const FrameFile> files)
{
  std::vector<double> stepsS;
  for (std::size_t index = 1; index < files.size(); ++index)
  {
    stepsS.push_back(files[index].clockS.value_or(0) - files[index - 1].clockS.value_or(0));
  }
  std::ranges::sort(stepsS);
  return stepsS.empty() ? 0 : stepsS[(stepsS.size() - 1) / 2];
}

bool StartsAnotherSweep(const FrameFile & last, const FrameFile & next, double usualStepS)
{
  const auto lengthS = IsDicomLoop(last) ? last.sweep->frames.back().timeS : 0.0;
  const double pauseS = next.clockS.value_or(0) - last.clockS.value_or(0) - lengthS.value_or(0);
  if (!IsDicomLoop(last) && !IsDicomLoop(next))
  {
    return usualStepS < longestStepOfLoopS && pauseS > longestPauseInLoopS;
  }
  const auto sizeOf = [](const FrameFile & file)
  { return std::pair(file.sweep->Format().columns, file.sweep->Format().rows); };
  return sizeOf(last) != sizeOf(next) || pauseS > (lengthS ? longestPauseBetweenLoopsS : longestPauseInLoopS);
}

std::string FileNameOfFrames(const FrameFile & file)
{
  return Path(file.sweep->name).filename().string();
}

/** A UID has at least three numbers between dots. */
bool IsNamedByUid(const FrameFile & file)
{
  const auto name = FileNameOfFrames(file);
  const auto parts = SplitWords(name, ".");
  return std::ranges::count_if(parts, [](auto part) { return part.find_first_not_of("0123456789") == part.npos; }) >= 3;
}

NameOrder SortByNames(std::vector<FrameFile> & files)
{
  std::vector<std::string> names(files.size());
  std::ranges::transform(files, names.begin(), FileNameOfFrames);
  auto found = OrderFrameNames(names);
  std::vector<FrameFile> sorted(files.size());
  std::ranges::transform(found.order, sorted.begin(), [&](std::size_t index) { return std::move(files[index]); });
  files = std::move(sorted);
  return found;
}

/** Sorts files that are in the order of their names. `found` is what the names told, and becomes what still holds. */
void SortByDicomHeaders(std::vector<FrameFile> & files, NameOrder & found)
{
  const bool namedByUid = std::ranges::all_of(files, IsNamedByUid);
  const bool namesCount = found.doubt.empty() && !namedByUid;
  const bool numbered = TellsFilesApart(files, &FrameFile::instance);
  const bool timed = TellsFilesApart(files, &FrameFile::clockS);
  // Returns whether that changed the order.
  const auto sortBy = [&](auto key)
  {
    const bool moves = !std::ranges::is_sorted(files, {}, key);
    std::ranges::stable_sort(files, {}, key);
    return moves;
  };
  if (!numbered && !timed)
  {
    const bool clocksReorder = AllHaveClocks(files) && sortBy(&FrameFile::clockS);
    if (clocksReorder || namedByUid)
    {
      found = { {}, "neither their instance numbers nor their times tell them all apart, so their names decide" };
    }
    return;
  }
  const bool leavesNames = numbered ? sortBy(&FrameFile::instance) : sortBy(&FrameFile::clockS);
  found = { {}, "", namesCount && !leavesNames ? found.gaps : "" };
  if (numbered)
  {
    std::vector<std::string> numbers(files.size());
    std::ranges::transform(files, numbers.begin(),
                           [](const FrameFile & file)
                           { return fmt::format("instance {}", file.instance.value_or(0)); });
    const auto gaps = OrderFrameNames(numbers).gaps;
    found.gaps = gaps.empty() ? found.gaps : gaps;
  }
  if (AllHaveClocks(files) && !std::ranges::is_sorted(files, {}, &FrameFile::clockS))
  {
    if (timed)
    {
      sortBy(&FrameFile::clockS);
    }
    found.doubt = fmt::format("their instance numbers and their times disagree, and the {} are followed",
                              timed ? "times" : "instance numbers");
  }
  else if (leavesNames && namesCount && !(numbered && timed))
  {
    found.doubt = fmt::format("they are sorted by their {}, and their names count in another way",
                              numbered ? "instance numbers" : "times");
  }
}
} // namespace

std::vector<std::vector<FrameFile>> PartIntoSweeps(std::vector<FrameFile> files)
{
  std::vector<std::vector<FrameFile>> sweeps;
  for (auto & series : PartIntoSeries(std::move(files)))
  {
    ChooseClocks(series);
    if (!AllHaveClocks(series))
    {
      sweeps.push_back(std::move(series));
      continue;
    }
    std::ranges::stable_sort(series, {}, [](const FrameFile & file) { return std::pair(file.clockS, file.instance); });
    const double usualStepS = MedianClockStepS(series);
    for (std::size_t index = 0; index < series.size(); ++index)
    {
      if (index == 0 || StartsAnotherSweep(series[index - 1], series[index], usualStepS))
      {
        sweeps.emplace_back();
      }
      sweeps.back().push_back(series[index]);
    }
  }
  std::ranges::stable_sort(sweeps, {},
                           [](const auto & sweep) { return std::pair(sweep[0].clockS, sweep[0].seriesNumber); });
  return sweeps;
}

FilesOfSweep InOrderOfTaking(std::vector<FrameFile> files, const std::string & sweepName)
{
  auto found = SortByNames(files);
  if (files[0].isDicom && files.size() > 1)
  {
    ChooseClocks(files);
    SortByDicomHeaders(files, found);
  }
  return { std::move(files), WarningsOf(found, sweepName) };
}
} // namespace sono
