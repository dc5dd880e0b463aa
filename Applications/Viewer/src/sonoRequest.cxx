#include "sonoRequest.h"
#include "sonoGatingFlags.h"

namespace sono
{
namespace
{
class Window : public FrontEnd
{
public:
  explicit Window(Progress progress)
    : m_Progress(std::move(progress))
  {
  }
  std::string Spell(const std::string & flag, std::optional<std::string_view> value) const override
  {
    return AsControl(flag, value);
  }
  void ShowProgress(std::string_view /*step*/, double share) override { m_Progress(share); }

private:
  Progress m_Progress;
};

std::vector<Word> WordsFor(const Flag & flag, const std::string & text)
{
  if (!flag.value.ends_with("..."))
  {
    return flag.value.empty() ? std::vector<Word>() : std::vector{ Word{ text } };
  }
  std::vector<Word> words;
  std::ranges::for_each(SplitWords(text, " ,"), [&](std::string_view word) { words.push_back({ std::string(word) }); });
  return words;
}
} // namespace

Arguments Request::AsArguments() const
{
  const auto groups = CommandNamed(command).flags;
  const auto isSet = [&](const char * flag) { return settings.contains(flag) && FindFlag(groups, flag); };
  // An ECG that was opened with a sweep is not passed on until the user has chosen a moment to gate at.
  const bool ecgWaits =
    FindFlag(groups, "gate-delay") && !isSet("gate-delay") && !isSet("gate-phase") && !isSet("phases");
  const std::vector gating{ GatingFlags() };
  Settings taken = things;
  for (const auto & [name, text] : settings)
  {
    // Only the jobs that have corrections can find a latency.
    const bool latencyWaits = name == "latency" && text == "auto" && !FindFlag(groups, "refine");
    const bool waits = (ecgWaits && FindFlag(gating, name)) || latencyWaits;
    if (const Flag * flag = FindFlag(groups, name); flag && !waits)
    {
      taken.emplace_back(name, WordsFor(*flag, text));
    }
  }
  return { operands, taken, groups };
}

std::string Request::AsCommandLine(std::string_view outputs) const
{
  return fmt::format("sonoweave {} {} {}", command, AsArguments().Line(), outputs);
}

Outcome Request::Carry(std::string_view outputs, const Progress & progress) const
{
  const Arguments arguments = AsArguments();
  Window window(progress);
  Run run(command, arguments, window);
  Outcome outcome{ CommandNamed(command).run(run), AsCommandLine(outputs), run.context.warnings };
  std::ranges::copy(run.context.notes, std::back_inserter(outcome.messages));
  return outcome;
}
} // namespace sono
