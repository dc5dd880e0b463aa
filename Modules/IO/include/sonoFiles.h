#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>

namespace sono
{
using Path = std::filesystem::path;

/** In lower case and with its dot; ".nii.gz" counts as one. */
std::string ExtensionOf(const Path & path);

/** A regular file that any thread may read at any place. */
class InputFile
{
public:
  explicit InputFile(Path path);
  InputFile(const InputFile &) = delete;
  InputFile & operator=(const InputFile &) = delete;
  ~InputFile();

  std::string Name() const { return m_Path.string(); }
  std::size_t Size() const { return m_Size; }

  /** Throws unless it gets all the bytes. */
  void Read(std::size_t offset, std::span<std::byte> bytes) const;

  /** At most `count` bytes; fewer at the end of the file. */
  std::string ReadString(std::size_t offset, std::size_t count) const;

private:
  Path m_Path;
  int m_Descriptor;
  std::size_t m_Size = 0;
};

/** A new file. Every failure throws, a full disk included; the file is only complete after Close(). */
class OutputFile
{
public:
  explicit OutputFile(Path path);
  OutputFile(const OutputFile &) = delete;
  OutputFile & operator=(const OutputFile &) = delete;
  ~OutputFile();

  void Append(std::span<const std::byte> bytes);
  void Append(std::string_view text) { Append(std::as_bytes(std::span(text))); }
  void Overwrite(std::size_t offset, std::span<const std::byte> bytes);
  std::size_t Size() const { return m_Size; }
  void Close();

private:
  [[noreturn]] void Fail() const;

  Path m_Path;
  int m_Descriptor;
  std::size_t m_Size = 0;
};

/** Text as UTF-8, from UTF-8 or UTF-16 with or without a byte-order mark, or else from Windows code page 1252. */
std::string DecodeText(std::string bytes);

std::string ReadText(const Path & path);
void WriteText(const Path & path, std::string_view text);
} // namespace sono
