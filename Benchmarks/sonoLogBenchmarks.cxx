#include "sonoBenchmarking.h"
#include "sonoPoseLogFile.h"

#include <fmt/format.h>

namespace sono
{
void AddLogBenchmarks()
{
  // Two minutes of two tools at 60 Hz, and ten times that.
  for (const int rows : { 7'200, 72'000 })
  {
    const auto setup = [rows]
    {
      constexpr std::string_view titles = "Frame,Time [sec],Face,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz,Error";
      auto text = fmt::format("Tools,Port 1,{0},Port 2,{0}\n", titles);
      for (int row = 0; row < rows; ++row)
      {
        const auto start = fmt::format("{},{:.6f},1,OK,0.6,0.8,0,0", row, row / 60.0);
        text += fmt::format("2,Port 1,{0},{1:.3f},20.5,-900.25,0.1,Port 2,{0},0.5,0.5,-950.5,0.1\n", start,
                            30 * std::sin(row / 100.0));
      }
      return [text] { ParsePoseLog("log", text, { { .referenceTool = "2" } }); };
    };
    AddBenchmark("log", fmt::format("{}-rows", rows), rows, setup);
  }
}
} // namespace sono
