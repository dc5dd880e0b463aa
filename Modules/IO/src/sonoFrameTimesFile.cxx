#include "sonoError.h"
#include "sonoLogTable.h"
#include "sonoLogTimes.h"
#include "sonoNpyFile.h"
#include "sonoPoseTableFile.h"

#include <algorithm>

namespace sono
{
namespace
{
Table TableOfTimes(const Path & path)
{
  const auto text = IsNpy(path) ? fmt::format("{}", fmt::join(ReadNpyNumbers(path).values, "\n")) : ReadText(path);
  const auto namesTime = [](const std::string & title) { return ReadLogTitle(title).quantity == "time"; };
  // A title such as "Frame times of scan 2" is no header, so the usual name comes first.
  for (const bool isStrict : { true, false })
  {
    const auto isHeader = [&](const Table & top)
    { return isStrict ? top.Has("time_s") : std::ranges::any_of(top.Columns(), namesTime); };
    if (auto table = Table::Search(path.string(), text, isHeader))
    {
      table->RequireNoLongRow();
      return std::move(*table);
    }
  }
  // A bare list. With the header put before it, its lines are numbered one too high, which the name then says.
  const auto name = fmt::format("{} (taken as a column of times, with a header as line 1)", path.string());
  auto table = *Table::Search(name, "time\n" + text, [](const Table & top) { return top.Has("time"); });
  table.RequireNoLongRow();
  return table;
}
} // namespace

std::vector<double> ReadFrameTimes(const Path & path, std::size_t frames)
{
  LogTable log{ TableOfTimes(path), { .name = "" }, { {} } };
  const Table & table = log.table;
  auto columns = ReadLogHeader(log.table);
  for (std::size_t index = 0; index < columns.size(); ++index)
  {
    columns[index].index = index;
    log.sections[0].columns[columns[index].quantity].push_back(columns[index]);
  }
  if (!table.Has("frame") && table.Rows() != frames)
  {
    throw Error("{} has {} times for {} frames. Add a column frame to say whose they are.", table.Name(), table.Rows(),
                frames);
  }
  std::vector<LogPlace> places(table.Rows());
  std::ranges::generate(places, [row = std::size_t{ 0 }]() mutable { return LogPlace{ row++ }; });
  const auto read = ReadLogTimes(table, *log.Find(log.sections[0], "time"), places);
  std::vector<double> timesS(frames, NAN);
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const auto frame = table.Has("frame") ? table.WholeNumber(row, "frame", frames - 1) : static_cast<int>(row);
    if (!frame || !std::isnan(timesS[*frame]))
    {
      table.Reject(row, "frame", "given, and once only");
    }
    timesS[*frame] = read.seconds[row];
  }
  return timesS;
}
} // namespace sono
