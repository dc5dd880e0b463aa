#include "sonoHdf5.h"

#include "sonoMemory.h"

#include <algorithm>
#include <numeric>

namespace sono
{
namespace
{
[[noreturn]] void ThrowLastHdf5Error()
{
  std::string cause;
  H5Ewalk2(
    H5E_DEFAULT, H5E_WALK_UPWARD,
    [](unsigned depth, const H5E_error2_t * error, void * text)
    {
      if (depth == 0 && error->desc)
      {
        *static_cast<std::string *>(text) = error->desc;
      }
      return 0;
    },
    &cause);
  // A failed system call comes with a line of addresses and sizes.
  constexpr std::string_view lead = "error message = '";
  if (const auto start = cause.find(lead); start != cause.npos)
  {
    cause = cause.substr(start + lead.size(), cause.find('\'', start + lead.size()) - start - lead.size());
  }
  throw Hdf5Fault("{}", cause);
}
} // namespace

Hdf5Id::Hdf5Id(hid_t id)
{
  if (id < 0)
  {
    ThrowLastHdf5Error();
  }
  m_Id = { new hid_t(id), [](const hid_t * held)
           {
             H5Idec_ref(*held);
             delete held;
           } };
}

void CheckHdf5(herr_t status)
{
  if (status < 0)
  {
    ThrowLastHdf5Error();
  }
}

void QuietenHdf5()
{
  [[maybe_unused]] static const herr_t once = H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Hdf5Id OpenHdf5File(const std::string & path)
{
  const Hdf5Id access = H5Pcreate(H5P_FILE_ACCESS);
  CheckHdf5(H5Pset_file_locking(access, true, true));
  try
  {
    return H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
  }
  catch (const Hdf5Fault & fault)
  {
    // A recorder leaves this mark while it runs, and when it is killed.
    if (std::string_view(fault.what()).find("open for write") == std::string_view::npos)
    {
      throw;
    }
    return H5Fopen(path.c_str(), H5F_ACC_RDONLY | H5F_ACC_SWMR_READ, access);
  }
}

hid_t Hdf5TypeOf(PixelType type)
{
  return std::array{
    H5T_NATIVE_UINT8,  H5T_NATIVE_INT8,  H5T_NATIVE_UINT16, H5T_NATIVE_INT16,
    H5T_NATIVE_UINT32, H5T_NATIVE_INT32, H5T_NATIVE_FLOAT,  H5T_NATIVE_DOUBLE
  }[static_cast<int>(type)];
}

Hdf5Id Hdf5TextType(std::size_t bytes)
{
  Hdf5Id type = H5Tcopy(H5T_C_S1);
  CheckHdf5(H5Tset_size(type, bytes));
  CheckHdf5(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void WriteAttribute(hid_t object, const char * name, const std::string & text)
{
  const auto type = Hdf5TextType(H5T_VARIABLE);
  const Hdf5Id attribute = H5Acreate2(object, name, type, Hdf5Id(H5Screate(H5S_SCALAR)), H5P_DEFAULT, H5P_DEFAULT);
  const char * start = text.c_str();
  CheckHdf5(H5Awrite(attribute, type, static_cast<const void *>(&start)));
}

void WriteAttribute(hid_t object, const char * name, hid_t storedType, const std::vector<double> & numbers)
{
  const hsize_t count = numbers.size();
  const Hdf5Id space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, nullptr);
  const Hdf5Id attribute = H5Acreate2(object, name, storedType, space, H5P_DEFAULT, H5P_DEFAULT);
  CheckHdf5(H5Awrite(attribute, H5T_NATIVE_DOUBLE, numbers.data()));
}

std::optional<std::string> ReadTextAttribute(hid_t object, const char * name)
{
  if (H5Aexists(object, name) <= 0)
  {
    return std::nullopt;
  }
  const Hdf5Id attribute = H5Aopen(object, name, H5P_DEFAULT);
  const Hdf5Id type = H5Aget_type(attribute);
  constexpr std::size_t mostTextBytes = std::size_t{ 1 } << 24; // a damaged size must not be allocated
  if (H5Tget_class(type) != H5T_STRING || H5Sget_simple_extent_npoints(Hdf5Id(H5Aget_space(attribute))) != 1 ||
      H5Tget_size(type) > mostTextBytes)
  {
    throw Hdf5Fault("the attribute {} is not one text", name);
  }
  if (H5Tis_variable_str(type) > 0)
  {
    char * start = nullptr;
    CheckHdf5(H5Aread(attribute, type, static_cast<void *>(&start)));
    const std::unique_ptr<char, herr_t (*)(void *)> owned(start, H5free_memory);
    return start ? start : "";
  }
  std::vector<char> text(H5Tget_size(type) + 1);
  CheckHdf5(H5Aread(attribute, type, text.data()));
  return text.data();
}

std::optional<std::vector<double>> ReadNumberAttribute(hid_t object, const char * name, std::size_t count)
{
  if (H5Aexists(object, name) <= 0)
  {
    return std::nullopt;
  }
  const Hdf5Id attribute = H5Aopen(object, name, H5P_DEFAULT);
  constexpr double beyondAnySize = 1e9; // and within an int
  std::vector<double> numbers(count);
  if (H5Sget_simple_extent_npoints(Hdf5Id(H5Aget_space(attribute))) != std::ssize(numbers) ||
      H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()) < 0 ||
      !std::ranges::all_of(numbers, [](double number) { return number >= 0 && number < beyondAnySize; }))
  {
    throw Hdf5Fault("the attribute {} must hold {} numbers from 0 up", name, count);
  }
  return numbers;
}

Hdf5Array Hdf5Array::Create(hid_t group, const char * name, hid_t type, const Hdf5Shape & shape,
                            const Hdf5Shape & chunk, bool compress)
{
  Hdf5Shape largest = shape;
  std::ranges::replace(largest, hsize_t{ 0 }, H5S_UNLIMITED);
  const int axes = static_cast<int>(shape.size());
  const Hdf5Id creation = H5Pcreate(H5P_DATASET_CREATE);
  CheckHdf5(H5Pset_chunk(creation, axes, chunk.data()));
  CheckHdf5(H5Pset_obj_track_times(creation, false));
  if (compress)
  {
    constexpr unsigned fastestLevel = 1;
    CheckHdf5(H5Pset_deflate(creation, fastestLevel));
  }
  if (H5Tequal(type, H5T_NATIVE_FLOAT) > 0)
  {
    const float none = NAN;
    CheckHdf5(H5Pset_fill_value(creation, type, &none));
  }
  const Hdf5Id packed = H5Tcopy(type);
  if (H5Tget_class(type) == H5T_COMPOUND)
  {
    CheckHdf5(H5Tpack(packed));
  }
  Hdf5Array array;
  array.m_Id = H5Dcreate2(group, name, packed, Hdf5Id(H5Screate_simple(axes, shape.data(), largest.data())),
                          H5P_DEFAULT, creation, H5P_DEFAULT);
  array.m_Shape = shape;
  return array;
}

std::optional<Hdf5Array> Hdf5Array::Open(hid_t group, const char * name, std::size_t leastAxes, std::size_t mostAxes)
{
  if (H5Lexists(group, name, H5P_DEFAULT) <= 0)
  {
    return std::nullopt;
  }
  Hdf5Array array;
  array.m_Id = H5Dopen2(group, name, H5P_DEFAULT);
  array.m_Name = name;
  const Hdf5Id space = H5Dget_space(array.m_Id);
  array.m_Shape.resize(std::max(0, H5Sget_simple_extent_ndims(space)));
  if (array.m_Shape.size() < leastAxes || array.m_Shape.size() > mostAxes)
  {
    throw Hdf5Fault("{} has {} axes instead of {}", name, array.m_Shape.size(), leastAxes);
  }
  CheckHdf5(H5Sget_simple_extent_dims(space, array.m_Shape.data(), nullptr));
  return array;
}

void Hdf5Array::Resize(const Hdf5Shape & shape)
{
  CheckHdf5(H5Dset_extent(m_Id, shape.data()));
  m_Shape = shape;
}

std::pair<Hdf5Id, Hdf5Id> Hdf5Array::Select(std::size_t first, std::size_t count) const
{
  Hdf5Shape start(m_Shape.size());
  Hdf5Shape size = m_Shape;
  start[0] = first;
  size[0] = count;
  const Hdf5Id inFile = H5Dget_space(m_Id);
  CheckHdf5(H5Sselect_hyperslab(inFile, H5S_SELECT_SET, start.data(), nullptr, size.data(), nullptr));
  return { H5Screate_simple(static_cast<int>(size.size()), size.data(), nullptr), inFile };
}

void Hdf5Array::Append(hid_t type, std::size_t count, const void * values)
{
  if (count > 0)
  {
    auto grown = m_Shape;
    grown[0] += count;
    Resize(grown);
    const auto [inMemory, inFile] = Select(grown[0] - count, count);
    CheckHdf5(H5Dwrite(m_Id, type, inMemory, inFile, H5P_DEFAULT, values));
  }
}

void Hdf5Array::Read(hid_t type, std::size_t first, std::size_t count, void * values) const
{
  if (count > 0 && std::ranges::count(m_Shape, 0) == 0)
  {
    const auto [inMemory, inFile] = Select(first, count);
    CheckHdf5(H5Dread(m_Id, type, inMemory, inFile, H5P_DEFAULT, values));
  }
}

std::size_t Hdf5Array::RequireSize(std::size_t most, std::size_t bytesEach) const
{
  const double count = std::accumulate(m_Shape.begin(), m_Shape.end(), 1.0, std::multiplies());
  if (count > static_cast<double>(most))
  {
    throw Hdf5Fault("{} has {:.0f} entries, and the limit is {}", m_Name, count, most);
  }
  constexpr double copies = 3; // room for what the caller makes of them
  RequireMemory(copies * count * static_cast<double>(bytesEach), m_Name);
  return static_cast<std::size_t>(count);
}
} // namespace sono
