#include "sonoPoseLogFile.h"

#include "sonoError.h"
#include "sonoLogRows.h"
#include "sonoLogTools.h"
#include "sonoMatrixText.h"

#include <algorithm>

namespace sono
{
namespace
{
Box ReachOfRows(const PoseTable & rows)
{
  Box reach;
  for (const PoseRow & row : rows)
  {
    if (row.storedToWorld && row.storedToWorld->translation().allFinite())
    {
      reach.extend(row.storedToWorld->translation());
    }
  }
  return reach;
}

std::string NameOfLength(double unitMm)
{
  for (const char * word : { "mm", "cm", "m", "in" })
  {
    if (const LogUnit unit = *ParseLogUnit(word); unit.factor == unitMm)
    {
      return std::string(unit.name);
    }
  }
  return fmt::format("units of {:g} mm", unitMm);
}

// A usual sweep is longer than this. Its length in centimetres or inches is a smaller number.
constexpr double shortSweepMm = 8;

void WarnOfStillTool(PoseLog & log, const std::string & tool)
{
  if (const Box reach = ReachOfRows(log.rows); !reach.isEmpty() && reach.diagonal().norm() < shortSweepMm)
  {
    log.warnings.push_back(fmt::format("{}: \"{}\" moves by only {:.1f} mm. Does `tool` name the probe?", log.name,
                                       Excerpt(tool), reach.diagonal().norm()));
  }
}

void WarnOfShortSweep(PoseLog & log)
{
  constexpr double stillMm = 0.5;       // a probe that only turns
  constexpr std::size_t leastRows = 20; // a few frames may well lie close together
  const double lengthMm = ReachOfRows(log.rows).diagonal().norm();
  if (log.rows.size() >= leastRows && lengthMm >= stillMm && lengthMm < shortSweepMm && !PixelSizeOf(log.rows))
  {
    log.warnings.push_back(
      fmt::format("{}: the tool moves by only {:.1f} mm. If its positions are centimetres or inches, pass `poseUnit`.",
                  log.name, lengthMm));
  }
}

/** Returns the millimetres in the unit that it took. */
double TakeToMillimetres(PoseLog & log, const LogLayout & layout, std::optional<LogUnit> stated,
                         const LogRequest & request)
{
  stated = stated ? stated : ParseLogUnit(layout.unit);
  if (!stated && layout.lengths == LogLayout::MayBeMetres && request.checks && LooksLikeMetres(ReachOfRows(log.rows)))
  {
    stated = ParseLogUnit("m");
  }
  auto unitMm = request.unitMm;
  if (!unitMm && stated)
  {
    unitMm = stated->factor;
  }
  if (!unitMm && layout.lengths == LogLayout::MustBeStated)
  {
    throw Error(
      "{} does not name its unit of length, and such logs are often in inches, centimetres or metres. Pass `poseUnit`.",
      log.name);
  }
  if (stated && stated->factor != *unitMm)
  {
    log.warnings.push_back(
      fmt::format("{} is in {} by its titles or its layout. `poseUnit` overrules that.", log.name, stated->name));
  }
  // Only without a unit does InMillimetres() check for metres.
  log.rows = InMillimetres(std::move(log.rows), request.checks ? unitMm : unitMm.value_or(1), log.name);
  if (!unitMm && request.checks)
  {
    WarnOfShortSweep(log);
  }
  log.understood.emplace_back("lengths", NameOfLength(unitMm.value_or(1)) + (unitMm ? "" : ", as none is named"));
  return unitMm.value_or(1);
}

void CheckAndTime(PoseLog & log, const LogRequest & request)
{
  if (request.options.trackerRateHz)
  {
    TimeByRate(log, *request.options.trackerRateHz);
  }
  if (request.checks)
  {
    CheckMotion(log);
  }
}

void AddWarnings(PoseLog & log, const std::vector<std::string> & warnings)
{
  std::ranges::copy(warnings, std::back_inserter(log.warnings));
}

/** ROS gives each pose relative to a parent, which may be the reference already. */
bool NeedsReferring(const PoseLog & log, const LogTool & tool, const LogTool & reference)
{
  if (tool.parent != reference.parent && tool.parent != reference.name)
  {
    throw Error("{}: \"{}\" is relative to \"{}\", and the reference to \"{}\". Export both relative to one frame.",
                log.name, Excerpt(tool.name), Excerpt(tool.parent), Excerpt(reference.parent));
  }
  return tool.parent == reference.parent;
}

/** For poses that come with no titles and no tools. */
PoseLog FinishedBareLog(PoseLog log, const LogRequest & request)
{
  AddWarnings(log, ChooseTools({ "" }, request.options, log.name).warnings);
  if (request.options.angles)
  {
    log.warnings.push_back(fmt::format("`angles` is not used, since {} has matrices.", log.name));
  }
  if (request.needsPosition)
  {
    TakeToMillimetres(log, { .name = "" }, std::nullopt, request);
  }
  CheckAndTime(log, request);
  return log;
}

PoseLog LogOfMatrices(const std::string & name, std::string_view text, const LogRequest & request)
{
  const auto matrices = ParseMatrices(name, std::string(text), " Name each column with `columns`.");
  PoseLog log{ .name = name,
               .lines = matrices.lines,
               .understood = { { "layout", matrices.layout } },
               .warnings = matrices.warnings };
  std::ranges::for_each(matrices.poses, [&](const auto & pose) { log.rows.push_back({ .storedToWorld = pose }); });
  return FinishedBareLog(std::move(log), request);
}
} // namespace

PoseLog ParsePoseLog(const std::string & name, std::string_view text, const LogRequest & request)
{
  auto table = OpenLogTable(name, text, request.options, request.needsPosition);
  if (!table)
  {
    return LogOfMatrices(name, text, request);
  }
  const auto tools = ToolsOf(*table, request.options.tool || request.options.referenceTool);
  std::vector<std::string> names(tools.size());
  std::ranges::transform(tools, names.begin(), &LogTool::name);
  const auto chosen = ChooseTools(names, request.options, name);

  auto [log, unit] = ReadLogRows(*table, tools[chosen.tool], request.options.angles);
  Fields heading{ { "layout", std::string(table->layout.name) } };
  if (!names[chosen.tool].empty())
  {
    heading.emplace_back("tool", Excerpt(names[chosen.tool]));
  }
  if (chosen.reference)
  {
    heading.emplace_back("reference", Excerpt(names[*chosen.reference]));
  }
  log.understood.insert(log.understood.begin(), heading.begin(), heading.end());
  AddWarnings(log, table->warnings);
  AddWarnings(log, chosen.warnings);
  const double unitMm = request.needsPosition ? TakeToMillimetres(log, table->layout, unit, request) : 1;
  if (names.size() > 1 && request.needsPosition && !chosen.reference)
  {
    WarnOfStillTool(log, names[chosen.tool]);
  }
  if (chosen.reference && NeedsReferring(log, tools[chosen.tool], tools[*chosen.reference]))
  {
    auto [reference, ownUnit] = ReadLogRows(*table, tools[*chosen.reference], request.options.angles);
    reference.rows = InMillimetres(reference.rows, ownUnit && !request.unitMm ? ownUnit->factor : unitMm, name);
    // A held pose shows only before the reference's motion is added to it.
    CheckMotion(log);
    CheckMotion(reference);
    AddWarnings(log, reference.warnings);
    ReferTo(log, reference, request.maxGapS);
  }
  CheckAndTime(log, request);
  return std::move(log);
}

PoseLog LogOfTable(const std::string & name, PoseTable table, const LogRequest & request)
{
  if (table.empty())
  {
    throw Error("{} has no rows.", name);
  }
  PoseLog log{ name, std::move(table) };
  if (!request.options.columns.empty())
  {
    log.warnings.push_back(fmt::format("`columns` is not used, since {} has matrices.", name));
  }
  return FinishedBareLog(std::move(log), request);
}

std::size_t CountPosesRoughly(const std::string & name, std::string_view text)
{
  try
  {
    if (const auto table = OpenLogTable(name, text, {}, true))
    {
      return std::max<std::size_t>(2, table->table.Rows());
    }
    const auto matrices = ParseMatrices(name, std::string(text), "");
    return matrices.poses.size() == 2 ? 1 : matrices.poses.size(); // a scale and a rigid matrix are one calibration
  }
  catch (const Error &)
  {
    return 0;
  }
}
} // namespace sono
