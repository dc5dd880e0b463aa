#pragma once

#include "sonoLogTable.h"
#include "sonoLogTimes.h"
#include "sonoPoseLog.h"

namespace sono
{
struct LogPoses
{
  std::vector<std::optional<Pose>> poses; // none where the cells say that the tool is lost
  std::optional<LogUnit> unit;            // of their lengths, if the titles name it
  std::string rotation;                   // for people
  std::vector<std::string> warnings = {};
};

/** Reads no cell of the places that are not `wanted`. */
LogPoses ReadLogPoses(const LogTable & log, const LogSection & section, const std::vector<LogPlace> & places,
                      const std::vector<bool> & wanted, const std::optional<std::string> & angles);
} // namespace sono
