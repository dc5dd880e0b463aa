#include "sonoRun.h"
#include "sonoVersion.h"

namespace sono
{
FlagGroup CommonFlags()
{
  return { "Every command",
           { { "json", "", "Print the results, the warnings and the frames left out as one JSON object." },
             { "force", "", "Replace outputs that exist." },
             { "threads", "N", "How many threads to use. It never changes the result. Default: one for each core." },
             { "quiet", "", "Show no progress bar and no summary; warnings and errors stay." },
             { "help", "", "Show this help.", { "h" } } } };
}

Run::Run(const std::string & commandName, const Arguments & parsed, FrontEnd & shown)
  : Job(context)
  , arguments(parsed)
  , commandLine(fmt::format("sonoweave {} {}", commandName, parsed.Line()))
  , frontEnd(shown)
  , context{ .progress = std::bind_front(&FrontEnd::ShowProgress, &shown),
             .tell = std::bind_front(&FrontEnd::Tell, &shown),
             .wording = [&shown](std::string_view text)
             { return Reworded(text, std::bind_front(&FrontEnd::Spell, &shown)); },
             .opened = [this](const Path & path) { m_Outputs.ProtectInput(path); },
             .page = parsed.Has("report") ? std::make_shared<HtmlReport>() : nullptr }
  , m_Outputs(parsed.Has("force"))
  , m_CommandName(commandName)
  , m_PagePath(parsed.Has("report") ? std::optional(m_Outputs.Stage(parsed.Require("report"))) : std::nullopt)
{
}

bool Run::IsNamed(const std::string & flag) const
{
  return arguments.Has(flag) && !(frontEnd.TakesResults() && arguments.Text(flag)->empty());
}

std::optional<Path> Run::Output(const std::string & flag, RequireFormat requireFormat)
{
  if (!IsNamed(flag))
  {
    return std::nullopt;
  }
  const Path path = arguments.Require(flag);
  try
  {
    requireFormat(path);
  }
  catch (const Error & error)
  {
    throw OptionError("{}", error.what());
  }
  return m_Outputs.Stage(path);
}

std::optional<Path> Run::MainOutput(const std::string & flag, RequireFormat requireFormat)
{
  if (!frontEnd.TakesResults())
  {
    arguments.Require(flag);
  }
  return Output(flag, requireFormat);
}

std::optional<Path> Run::MainFolder(const std::string & flag)
{
  return IsNamed(flag) || !frontEnd.TakesResults() ? std::optional(m_Outputs.StageFolder(arguments.Require(flag)))
                                                   : std::nullopt;
}

void Run::Take(const Findings & found)
{
  figures.update(found.figures);
  for (const auto & line : found.lines)
  {
    frontEnd.Print(lines.emplace_back(line));
  }
}

void Run::Wrote(const std::string & flag, const std::string & contents)
{
  if (IsNamed(flag))
  {
    figures["output"] = arguments.Require(flag);
    Conclude(fmt::format("Wrote {}{}{}.", arguments.Require(flag), contents.empty() ? "" : ": ", contents));
  }
}

void Run::WritePage()
{
  TextRows rows;
  for (const auto & [key, value] : figures.items())
  {
    if (value.is_primitive() && !value.is_null())
    {
      rows.push_back({ InWords(key), value.is_string()         ? Anonymous(value.get<std::string>())
                                     : value.is_number_float() ? fmt::format("{:.4g}", value.get<double>())
                                                               : value.dump() });
    }
  }
  if (!rows.empty())
  {
    Page()->Section("Results");
    Page()->AddTable({}, rows);
  }
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> leftOut;
  for (const auto & [frame, reason] : context.framesLeftOut)
  {
    leftOut[{ frame.first, reason }].push_back(frame.second);
  }
  rows.clear();
  for (const auto & [key, frames] : leftOut)
  {
    rows.push_back({ Anonymous(key.first), fmt::to_string(frames.size()), key.second, DescribeRanges(frames) });
  }
  Page()->Section("Frames left out");
  rows.empty() ? Page()->AddText("None.") : Page()->AddTable({ "sweep", "count", "reason", "frames" }, rows);
  WriteText(*m_PagePath, Page()->Page(fmt::format("Sonoweave: {}", m_CommandName), Anonymous(context.warnings),
                                      Anonymous(context.notes), Anonymous(commandLine), version));
}

void Run::Commit()
{
  frontEnd.ShowProgress({}, 1); // the last chance to cancel
  if (m_PagePath)
  {
    WritePage();
  }
  m_Outputs.Commit();
}

Json Run::Summary() const
{
  Json summary = figures;
  summary["warnings"] = context.warnings;
  auto & leftOut = summary["frames_left_out"] = Json::array();
  for (const auto & [frame, reason] : context.framesLeftOut)
  {
    leftOut.push_back({ { "sweep", frame.first }, { "frame", frame.second }, { "reason", reason } });
  }
  return summary;
}
} // namespace sono
