#pragma once

#include "sonoSettings.h"

namespace sono
{
struct Outcome
{
  std::any result;                   // of the command's workflow
  std::string command;               // that would repeat it
  std::vector<std::string> messages; // the warnings, and then the notes
};

/** What the viewer asks of a command. It is run as the command line would run it, with its result kept in memory. */
struct Request
{
  std::string command;
  std::vector<Word> operands = {};
  SettingTexts settings = {}; // those that the command does not take are passed over
  Settings things = {};       // flags that hold the thing itself

  Arguments AsArguments() const;
  /** With these words for its outputs. */
  std::string AsCommandLine(std::string_view outputs) const;
  Outcome Carry(std::string_view outputs, const Progress & progress) const;
};
} // namespace sono
