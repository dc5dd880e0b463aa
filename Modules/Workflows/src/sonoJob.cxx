#include "sonoJob.h"

namespace sono
{
void RequireOption(bool given, std::string_view option)
{
  if (!given)
  {
    throw OptionError("`{}` is missing.", option);
  }
}

void RejectTogether(bool both, std::string_view option, std::string_view other)
{
  if (both)
  {
    throw OptionError("`{}` and `{}` exclude each other.", option, other);
  }
}

Path Job::Input(const Path & path) const
{
  if (m_Context.opened)
  {
    m_Context.opened(path);
  }
  return path;
}

std::string Job::Worded(std::string_view message) const
{
  return m_Context.wording ? m_Context.wording(message) : std::string(message);
}

void Job::Say(const std::string & message) const
{
  if (m_Context.tell)
  {
    m_Context.tell(Worded(message), false);
  }
}

void Job::Warn(const std::string & warning) const
{
  const auto worded = Worded(warning);
  if (std::ranges::count(m_Context.warnings, worded) == 0)
  {
    m_Context.warnings.push_back(worded);
    if (m_Context.tell)
    {
      m_Context.tell(worded, true);
    }
  }
}

void Job::Warn(const std::vector<std::string> & warnings) const
{
  std::ranges::for_each(warnings, [&](const std::string & warning) { Warn(warning); });
}

void Job::Account(const Sweep & sweep) const
{
  Warn(sweep.warnings);
  for (const auto & [reason, frames] : sweep.FramesLeftOut())
  {
    const std::size_t known = m_Context.framesLeftOut.size();
    for (const std::size_t index : frames)
    {
      m_Context.framesLeftOut[{ sweep.name, index }] = sweep.frames[index].reason;
    }
    if (m_Context.framesLeftOut.size() > known)
    {
      std::vector<std::string> which{ DescribeRanges(frames) };
      constexpr std::size_t mostFilesNamed = 4; // more would bury the reason
      if (frames.size() <= mostFilesNamed && sweep.FileOf(frames[0]))
      {
        std::ranges::transform(frames, std::back_inserter(which),
                               [&](std::size_t index) { return sweep.FileOf(index).value_or(""); });
      }
      const auto message = fmt::format("{}: {} of {} frames left out ({}): {}.", sweep.name, frames.size(),
                                       sweep.frames.size(), fmt::join(which, "; "), reason);
      if (sweep.frames[frames.front()].status == FrameStatus::Skipped)
      {
        Say(message);
      }
      else
      {
        Warn(message);
      }
    }
  }
}

void Job::NotePatient(const Recording & recording) const
{
  std::ranges::copy(recording.patient, std::back_inserter(m_Context.patients));
}

std::string Job::Anonymous(const std::string & text) const
{
  Recording all;
  all.patient = m_Context.patients;
  return WithoutPatient(text, all);
}

std::vector<std::string> Job::Anonymous(std::vector<std::string> texts) const
{
  std::ranges::for_each(texts, [&](std::string & text) { text = Anonymous(text); });
  return texts;
}

void Job::Report(const std::string & key, std::string_view label, const Json & number)
{
  figures[key] = number;
  Print(fmt::format("{:<32}{}", label,
                    number.is_number_float() ? fmt::format("{:.4g}", number.get<double>()) : number.dump()));
}

void Job::ReportErrors(const std::string & key, std::string_view label, const std::optional<ErrorSummary> & errors)
{
  figures[key] = errors ? Json{ { "mean", errors->mean },
                                { "rms", errors->rms },
                                { "percentile_95", errors->percentile95 },
                                { "largest", errors->largest } }
                        : Json();
  Print(fmt::format("{:<32}{}", label,
                    errors ? fmt::format("{:.3f} RMS, {:.3f} mean, 95 % within {:.3f}, at most {:.3f}", errors->rms,
                                         errors->mean, errors->percentile95, errors->largest)
                           : "none"));
}

Json ListOf(const Rectangle & area)
{
  return { area.column, area.row, area.columns, area.rows };
}

Json RowsOf(const Pose & pose)
{
  return { ListOf(pose.matrix().row(0)), ListOf(pose.matrix().row(1)), ListOf(pose.matrix().row(2)) };
}

Progress Job::ProgressBar(std::string step) const
{
  return [progress = m_Context.progress, step = std::move(step)](double share)
  {
    if (progress)
    {
      progress(step, share);
    }
  };
}

std::string InWords(std::string key)
{
  for (const auto & [ending, unit] : { std::pair("_percent", ", %"),
                                       { "_mm3", ", mm\u00B3" },
                                       { "_mm2", ", mm\u00B2" },
                                       { "_mm", ", mm" },
                                       { "_deg", ", degrees" } })
  {
    if (key.ends_with(ending))
    {
      key.erase(key.rfind('_')).append(unit);
    }
  }
  std::ranges::replace(key, '_', ' ');
  constexpr std::string_view acronym = "nascet";
  if (key.starts_with(acronym))
  {
    key.replace(0, acronym.size(), ToUpper(acronym));
  }
  return key;
}
} // namespace sono
