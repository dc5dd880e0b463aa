#pragma once

#include "sonoContext.h"
#include "sonoHtmlReport.h"
#include "sonoStatistics.h"
#include "sonoSweep.h"

#include <variant>

namespace sono
{
/** These throw OptionError. */
void RequireOption(bool given, std::string_view option);
void RejectTogether(bool both, std::string_view option, std::string_view other);

/** What a workflow works with: its context, and the findings so far. */
class Job : public Findings
{
public:
  explicit Job(Context & context)
    : m_Context(context)
  {
  }

  const Findings & Found() const { return *this; }

  /** Notes a file as an input. */
  Path Input(const Path & path) const;

  /** What is given for that option, from its file if need be. */
  template <typename Value, typename Reader>
  Value Read(const FileOr<Value> & source, std::string_view option, const Reader & read) const
  {
    RequireOption(source.IsGiven(), option);
    return source.file ? Value(read(Input(*source.file))) : *source.value;
  }

  std::string Worded(std::string_view message) const;
  void Say(const std::string & message) const;
  void Warn(const std::string & warning) const;
  void Warn(const std::vector<std::string> & warnings) const;
  void Conclude(const std::string & note) const { m_Context.notes.push_back(Worded(note)); }

  /** Passes on the sweep's warnings, and counts the frames that it leaves out. */
  void Account(const Sweep & sweep) const;

  /** Keeps the patient of a DICOM file out of the texts that are stored, in which a file's name may hold theirs. */
  void NotePatient(const Recording & recording) const;
  std::string Anonymous(const std::string & text) const;
  std::vector<std::string> Anonymous(std::vector<std::string> texts) const;
  std::vector<std::string> WarningsToStore() const { return Anonymous(m_Context.warnings); }

  void Print(std::string line) { lines.push_back(std::move(line)); }
  /** A figure for both: under `key` in the figures, and after `label` in a line. */
  void Report(const std::string & key, std::string_view label, const Json & number);
  void ReportErrors(const std::string & key, std::string_view label, const std::optional<ErrorSummary> & errors);

  Progress ProgressBar(std::string step) const;
  /** Null unless a report is asked for. */
  HtmlReport * Page() const { return m_Context.page.get(); }

private:
  Context & m_Context;
};

/** For messages: the file's name, or else the option's. */
template <typename Value>
std::string NameOf(const FileOr<Value> & source, std::string_view option)
{
  return source.file ? source.file->string() : fmt::format("`{}`", option);
}

/** Whether the source is given as that one of its alternatives, and not as a file. */
template <typename Value, typename... Values>
bool Holds(const FileOr<std::variant<Values...>> & source)
{
  return source.value && std::holds_alternative<Value>(*source.value);
}

/** The source's file, or that alternative. It is not given if the source holds another. */
template <typename Value, typename... Values>
FileOr<Value> Alternative(const FileOr<std::variant<Values...>> & source)
{
  FileOr<Value> chosen;
  chosen.file = source.file;
  chosen.value = Holds<Value>(source) ? std::optional(std::get<Value>(*source.value)) : std::nullopt;
  return chosen;
}

/** A key of the figures, for people. */
std::string InWords(std::string key);

/** The top three rows of the matrix. */
Json RowsOf(const Pose & pose);

/** Its column, row, width and height. */
Json ListOf(const Rectangle & area);

template <typename Numbers>
Json ListOf(const Numbers & numbers)
{
  return std::vector(numbers.begin(), numbers.end());
}

template <typename Value>
Json OrNull(const std::optional<Value> & value)
{
  return value ? Json(*value) : Json();
}
} // namespace sono
