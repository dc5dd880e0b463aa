#include "sonoCustusLists.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoText.h"

namespace sono
{
namespace
{
std::vector<double> CustusNumbers(const std::string & name, std::string_view text, std::size_t onEachLine,
                                  std::size_t mostLines)
{
  std::vector<double> numbers;
  for (std::size_t line = 1; !text.empty(); ++line)
  {
    const auto end = std::min(text.find_first_of("\r\n"), text.size());
    const auto found = ParseNumbers(text.substr(0, end));
    if (!found || (!found->empty() && found->size() != onEachLine))
    {
      throw Error("{}, line {} is \"{}\"; it must be {} number{}, with decimal points.", name, line,
                  Excerpt(text.substr(0, end)), onEachLine, onEachLine == 1 ? "" : "s between spaces");
    }
    numbers.insert(numbers.end(), found->begin(), found->end());
    if (numbers.size() > mostLines * onEachLine)
    {
      throw Error("{} has more than {} lines.", name, mostLines);
    }
    text.remove_prefix(std::min(end + (text.substr(end).starts_with("\r\n") ? 2 : 1), text.size()));
  }
  return numbers;
}
} // namespace

std::vector<double> ParseCustusTimesS(const std::string & name, std::string_view text)
{
  auto times = CustusNumbers(name, text, 1, limits::frames);
  for (double & time : times)
  {
    time /= 1000;
  }
  return times;
}

std::vector<Pose> ParseCustusPoses(const std::string & name, std::string_view text)
{
  using Rows = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;
  constexpr std::size_t onEachLine = Rows::ColsAtCompileTime, ofEachPose = Rows::SizeAtCompileTime;
  const auto numbers = CustusNumbers(name, text, onEachLine, Rows::RowsAtCompileTime * limits::frames);
  if (numbers.size() % ofEachPose != 0)
  {
    throw Error("{} is cut off: it has {} lines, and each pose takes three.", name, numbers.size() / onEachLine);
  }
  std::vector<Pose> poses(numbers.size() / ofEachPose, Pose::Identity());
  for (std::size_t index = 0; index < poses.size(); ++index)
  {
    poses[index].affine() = Rows(&numbers[ofEachPose * index]);
  }
  return poses;
}
} // namespace sono
