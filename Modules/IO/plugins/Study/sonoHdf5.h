#pragma once

#include "sonoError.h"
#include "sonoPixelType.h"

#include <hdf5.h>

#include <memory>

namespace sono
{
/** Owns an identifier of any kind. */
class Hdf5Id
{
public:
  Hdf5Id() = default;
  /** Throws the library's last error if the call that gave `id` failed. */
  Hdf5Id(hid_t id);
  operator hid_t() const { return m_Id ? *m_Id : H5I_INVALID_HID; }

private:
  std::shared_ptr<hid_t> m_Id;
};

/** What the library or the layout objects to. It lacks the file's name. */
class Hdf5Fault : public Error
{
public:
  using Error::Error;
};

void CheckHdf5(herr_t status);
/** Keeps the library from printing errors on this thread, and from touching a failed file when the process ends. */
void QuietenHdf5();
/** For reading, also while a recorder writes it. */
Hdf5Id OpenHdf5File(const std::string & path);

hid_t Hdf5TypeOf(PixelType type);
Hdf5Id Hdf5TextType(std::size_t bytes);
using Hdf5Shape = std::vector<hsize_t>;

void WriteAttribute(hid_t object, const char * name, const std::string & text);
void WriteAttribute(hid_t object, const char * name, hid_t storedType, const std::vector<double> & numbers);
std::optional<std::string> ReadTextAttribute(hid_t object, const char * name);
/** Throws unless it is absent or has that many. */
std::optional<std::vector<double>> ReadNumberAttribute(hid_t object, const char * name, std::size_t count);

/** An array that grows. */
class Hdf5Array
{
public:
  Hdf5Array() = default;
  /** Axes of size 0 are unlimited. */
  static Hdf5Array Create(hid_t group, const char * name, hid_t type, const Hdf5Shape & shape, const Hdf5Shape & chunk,
                          bool compress);
  /** Throws unless it is absent or has a number of axes within that range. */
  static std::optional<Hdf5Array> Open(hid_t group, const char * name, std::size_t leastAxes, std::size_t mostAxes);

  hid_t Id() const { return m_Id; }
  const Hdf5Shape & Shape() const { return m_Shape; }
  void Resize(const Hdf5Shape & shape);
  /** Adds that many entries along the first axis. */
  void Append(hid_t type, std::size_t count, const void * values);
  void Read(hid_t type, std::size_t first, std::size_t count, void * values) const;
  template <typename Value>
  std::vector<Value> ReadAll(hid_t type, std::size_t most) const
  {
    std::vector<Value> values(RequireSize(most, sizeof(Value)));
    Read(type, 0, m_Shape[0], values.data());
    return values;
  }

private:
  std::size_t RequireSize(std::size_t most, std::size_t bytesEach) const;
  std::pair<Hdf5Id, Hdf5Id> Select(std::size_t first, std::size_t count) const;

  Hdf5Id m_Id;
  std::string m_Name;
  Hdf5Shape m_Shape;
};
} // namespace sono
