#pragma once

#include "sonoError.h"
#include "sonoFiles.h"
#include "sonoRecording.h"

#include <concepts>
#include <nlohmann/json.hpp>

/** What all workflows share. A workflow is one job: options in, a result out. Its options are the flags of its
 *  command in Documentation/commands.md, with the unit in the name. It throws Error. */
namespace sono
{
class HtmlReport;
using Json = nlohmann::ordered_json;

/** The options are wrong or contradict each other, whatever the files hold. */
class OptionError : public Error
{
public:
  using Error::Error;
};

/** Something that a job reads: the name of its file, or the thing itself. */
template <typename Value>
struct FileOr
{
  std::optional<Path> file = std::nullopt;
  std::optional<Value> value = std::nullopt;

  FileOr() = default;
  FileOr(const std::convertible_to<Path> auto & name)
    : file(name)
  {
  }
  FileOr(std::convertible_to<Value> auto given)
    : value(std::move(given))
  {
  }
  bool IsGiven() const { return file || value; }
};

/** What goes on around jobs. They print nothing, and add to what is here. One thread may use it at a time. */
struct Context
{
  /** Told the step and how much of it is done, on the calling thread. It may throw to cancel. */
  std::function<void(std::string_view step, double share)> progress = nullptr;
  /** Told each new warning, and each remark on frames that are skipped, as it arises. */
  std::function<void(const std::string & message, bool isWarning)> tell = nullptr;
  /** Puts the `options` that a warning or a note names into a front end's words. */
  std::function<std::string(std::string_view message)> wording = nullptr;
  /** Told each file that is read, so that no output replaces it. */
  std::function<void(const Path &)> opened = nullptr;

  std::vector<std::string> warnings = {};
  std::vector<std::string> notes = {};                                           // what was found and decided
  std::map<std::pair<std::string, std::size_t>, std::string> framesLeftOut = {}; // the reason, by sweep and frame
  Fields patients = {};                                                          // to keep out of what is stored

  std::shared_ptr<HtmlReport> page = nullptr; // for Sonoweave's own front ends; jobs add their pictures to it
};

/** What every job gives. */
struct Findings
{
  Json figures = Json::object();       // with the keys of the command's JSON result
  std::vector<std::string> lines = {}; // the table that the command prints, if it has one
};
} // namespace sono
