#pragma once

#include "sonoCommand.h"

#include <QWidget>

namespace sono
{
/** The commands' flags as the viewer holds them: a text for each that is set, which is empty for a switch. */
using SettingTexts = std::map<std::string, std::string>;

/** Those of a command's flags that have these names, in their groups. */
std::vector<FlagGroup> FlagsOf(std::string_view command, const std::vector<std::string> & names);
/** All of them but these, and but those of the other groups. */
std::vector<FlagGroup> FlagsBut(std::string_view command, const std::vector<std::string> & names,
                                const std::vector<FlagGroup> & others = {});

/** Lets the user change the settings for these flags. False if they cancel. */
bool EditSettings(QWidget * parent, const QString & title, const std::vector<FlagGroup> & groups,
                  SettingTexts & settings);

/** With each option and flag that it names called as its control is. */
std::string InViewersWords(std::string_view message);
std::string AsControl(const std::string & flag, std::optional<std::string_view> value);
} // namespace sono
