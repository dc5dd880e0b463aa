#include "sonoFiles.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMemory.h"
#include "sonoText.h"

#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

namespace sono
{
namespace
{
std::string LastSystemError()
{
  return std::generic_category().message(errno);
}

std::optional<std::string> ToUtf8(std::string bytes, const char * encoding)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
  {
    return std::nullopt;
  }
  std::string text(3 * bytes.size(), '\0');
  char * input = bytes.data();
  char * output = text.data();
  std::size_t inputLeft = bytes.size();
  std::size_t outputLeft = text.size();
  iconv(converter, &input, &inputLeft, &output, &outputLeft);
  iconv_close(converter);
  text.resize(text.size() - outputLeft);
  return inputLeft == 0 ? std::optional(text) : std::nullopt;
}
} // namespace

std::string ExtensionOf(const Path & path)
{
  const auto name = ToLower(path.filename().string());
  return name.ends_with(".nii.gz") ? ".nii.gz" : Path(name).extension().string();
}

InputFile::InputFile(Path path)
  : m_Path(std::move(path))
  , m_Descriptor(open(m_Path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) // a pipe must not hold us up
{
  if (m_Descriptor < 0)
  {
    throw Error("{} cannot be read: {}.", Name(), LastSystemError());
  }
  struct stat status = {};
  if (fstat(m_Descriptor, &status) != 0 || !S_ISREG(status.st_mode))
  {
    close(m_Descriptor);
    throw Error("{} is {}.", Name(), S_ISDIR(status.st_mode) ? "a folder, not a file" : "not a regular file");
  }
  m_Size = status.st_size;
}

InputFile::~InputFile()
{
  close(m_Descriptor);
}

void InputFile::Read(std::size_t offset, std::span<std::byte> bytes) const
{
  while (!bytes.empty())
  {
    const auto count = pread(m_Descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR)
    {
      continue;
    }
    if (count <= 0)
    {
      throw Error("{} cannot be read at byte {}: {}.", Name(), offset,
                  count == 0 ? "it is cut off" : LastSystemError());
    }
    offset += count;
    bytes = bytes.subspan(count);
  }
}

std::string InputFile::ReadString(std::size_t offset, std::size_t count) const
{
  std::string text(std::min(count, m_Size - std::min(offset, m_Size)), '\0');
  Read(offset, std::as_writable_bytes(std::span(text)));
  return text;
}

OutputFile::OutputFile(Path path)
  : m_Path(std::move(path))
  , m_Descriptor(open(m_Path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666))
{
  if (m_Descriptor < 0)
  {
    Fail();
  }
}

OutputFile::~OutputFile()
{
  if (m_Descriptor >= 0)
  {
    close(m_Descriptor);
  }
}

void OutputFile::Append(std::span<const std::byte> bytes)
{
  Overwrite(m_Size, bytes);
  m_Size += bytes.size();
}

void OutputFile::Overwrite(std::size_t offset, std::span<const std::byte> bytes)
{
  while (!bytes.empty())
  {
    const auto count = pwrite(m_Descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR)
    {
      continue;
    }
    if (count < 0)
    {
      Fail();
    }
    offset += count;
    bytes = bytes.subspan(count);
  }
}

void OutputFile::Close()
{
  if (close(std::exchange(m_Descriptor, -1)) != 0)
  {
    Fail();
  }
}

void OutputFile::Fail() const
{
  const auto cause = LastSystemError();
  throw Error("{} cannot be written: {}.", m_Path.filename().string(), cause);
}

std::string DecodeText(std::string bytes)
{
  // Without a mark, UTF-16 shows in the zero byte of its first, ASCII character.
  const bool wide = bytes.size() >= 2 && bytes.size() % 2 == 0;
  const char * encoding = "UTF-8";
  if (wide && (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)))
  {
    encoding = "UTF-16LE";
  }
  else if (wide && (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)))
  {
    encoding = "UTF-16BE";
  }
  for (const char * candidate : { encoding, "WINDOWS-1252", "ISO-8859-1" })
  {
    if (auto text = ToUtf8(bytes, candidate))
    {
      bytes = std::move(*text);
      break;
    }
  }
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  return bytes.starts_with(mark) ? bytes.substr(mark.size()) : bytes;
}

std::string ReadText(const Path & path)
{
  const InputFile file(path);
  if (file.Size() > limits::textFileBytes)
  {
    throw Error("{} is too large for a text file: the limit is {}.", file.Name(), DescribeBytes(limits::textFileBytes));
  }
  return DecodeText(file.ReadString(0, file.Size()));
}

void WriteText(const Path & path, std::string_view text)
{
  OutputFile file(path);
  file.Append(text);
  file.Close();
}
} // namespace sono
