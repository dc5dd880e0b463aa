#include "sonoPython.h"

#include "sonoCommand.h"
#include "sonoVersion.h"

#include <itkMultiThreaderBase.h>

namespace sono::python
{
namespace
{
/** Python holds the exception that a signal's handler has raised. */
struct Interrupted
{
};

std::string AsKeyword(std::string flag, std::optional<std::string_view> value)
{
  std::ranges::replace(flag, '-', '_');
  if (!value)
  {
    return flag;
  }
  const auto numbers = ParseNumbers(*value, ",");
  const bool isPlaceholder = *value == ToUpper(*value);
  if (!numbers && !isPlaceholder)
  {
    return fmt::format("{}=\"{}\"", flag, *value);
  }
  return value->find(',') == value->npos ? fmt::format("{}={}", flag, *value) : fmt::format("{}=({})", flag, *value);
}

py::str InPythonsWords(std::string_view text)
{
  return TextOf(Reworded(text, AsKeyword));
}

class Interpreter : public FrontEnd
{
public:
  std::string Spell(const std::string & flag, std::optional<std::string_view> value) const override
  {
    return AsKeyword(flag, value);
  }

  void ShowProgress(std::string_view /*step*/, double /*share*/) override
  {
    // Taking the lock may mean waiting for another thread, so it is done seldom.
    constexpr std::chrono::milliseconds pace(100);
    if (const auto now = std::chrono::steady_clock::now(); now > m_Checked + pace)
    {
      m_Checked = now;
      const py::gil_scoped_acquire lock;
      if (PyErr_CheckSignals() != 0)
      {
        throw Interrupted();
      }
    }
  }

private:
  std::chrono::steady_clock::time_point m_Checked = std::chrono::steady_clock::now();
};

/** The number of threads, for as long as it lives. */
class ThreadCount
{
public:
  explicit ThreadCount(std::optional<int> count)
  {
    if (count)
    {
      m_Before = itk::MultiThreaderBase::GetGlobalDefaultNumberOfThreads();
      SetThreadCount(*count);
    }
  }
  ThreadCount(const ThreadCount &) = delete;
  ThreadCount & operator=(const ThreadCount &) = delete;
  ~ThreadCount() { m_Before ? SetThreadCount(*m_Before) : void(); }

private:
  std::optional<unsigned> m_Before;
};

using GivenWord = std::pair<std::string, std::optional<Thing>>;

std::vector<Word> WordsOf(const std::vector<GivenWord> & given)
{
  std::vector<Word> words(given.size());
  std::ranges::transform(given, words.begin(),
                         [](const GivenWord & word) {
                           return Word{ word.first, word.second.value_or(Thing()).held };
                         });
  return words;
}

Command WithCommonFlags(Command command)
{
  command.flags.push_back(Only(CommonFlags(), { "force", "threads" }));
  return command;
}

py::list TextsOf(const std::vector<std::string> & texts)
{
  py::list list;
  std::ranges::for_each(texts, [&](const std::string & text) { list.append(TextOf(text)); });
  return list;
}

/** `warn` gets the warnings, also if the job fails. */
py::tuple RunCommand(const std::string & name, const std::vector<GivenWord> & operands,
                     const std::vector<std::pair<std::string, std::vector<GivenWord>>> & flags,
                     const py::function & warn)
{
  const Command command = WithCommonFlags(CommandNamed(name));
  Settings settings;
  std::ranges::for_each(flags, [&](const auto & flag) { settings.emplace_back(flag.first, WordsOf(flag.second)); });
  const Arguments arguments(WordsOf(operands), settings, command.flags);
  const ThreadCount threads(arguments.Integer("threads", 1, ITK_MAX_THREADS));
  Interpreter interpreter;
  Run run(name, arguments, interpreter);
  std::any result;
  try
  {
    const py::gil_scoped_release unlock;
    result = command.run(run);
    run.Commit();
  }
  catch (const Interrupted &)
  {
    throw py::error_already_set();
  }
  catch (...)
  {
    warn(TextsOf(run.context.warnings));
    throw;
  }
  warn(TextsOf(run.context.warnings));
  return py::make_tuple(run.Summary().dump(-1, ' ', false, Json::error_handler_t::replace), TextsOf(run.context.notes),
                        TextsOf(run.lines), FieldsOf(result));
}

/** Each with its name, its text and its groups of flags. */
py::list DescribeCommands()
{
  py::list commands;
  for (const Command & plain : AllCommands())
  {
    py::list groups;
    for (const auto & [title, flags] : WithCommonFlags(plain).flags)
    {
      py::list described;
      std::ranges::for_each(flags, [&](const Flag & flag)
                            { described.append(py::make_tuple(flag.name, flag.value, InPythonsWords(flag.help))); });
      groups.append(py::make_tuple(title, described));
    }
    if (!plain.isLive)
    {
      commands.append(py::make_tuple(plain.name, plain.summary, InPythonsWords(plain.description), groups));
    }
  }
  return commands;
}

void Raise(const char * kind, std::string_view message)
{
  PyErr_SetObject(py::module_::import("sonoweave._errors").attr(kind).ptr(), InPythonsWords(message).ptr());
}

void TranslateError(std::exception_ptr thrown)
{
  try
  {
    std::rethrow_exception(std::move(thrown));
  }
  catch (const OptionError & error)
  {
    Raise("ArgumentError", error.what());
  }
  catch (const itk::ExceptionObject & error)
  {
    Raise("Error", error.GetDescription());
  }
  catch (const py::builtin_exception &)
  {
    throw;
  }
  catch (const std::bad_alloc &)
  {
    throw;
  }
  catch (const std::exception & error)
  {
    Raise("Error", error.what());
  }
}
} // namespace
} // namespace sono::python

PYBIND11_MODULE(_engine, module)
{
  using namespace sono::python;
  module.attr("version") = sono::version;
  const py::class_<Thing> thing(module, "Thing", "Something that a job takes in place of a file.");
  py::register_local_exception_translator(TranslateError);
  module.def("commands", DescribeCommands);
  module.def("run", RunCommand);
  BindSweeps(module);
  BindThings(module);
}
