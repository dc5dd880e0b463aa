#include "sonoMeshPacking.h"

namespace sono
{
namespace
{
/** `move` is given the place and the size of each piece in turn, and copies it out or in. Each list starts with its
 *  length, so the one walk serves both ways. */
template <typename List, typename Move>
void Transfer(List & list, const Move & move)
{
  std::size_t length = list.size();
  move(&length, sizeof length);
  list.resize(length);
  if constexpr (std::is_trivially_copyable_v<typename List::value_type>)
  {
    move(list.data(), length * sizeof(typename List::value_type));
  }
  else
  {
    std::ranges::for_each(list, [&](auto & inner) { Transfer(inner, move); });
  }
}

template <typename Values, typename Move>
void TransferNamed(std::map<std::string, Values> & named, const Move & move)
{
  std::vector<std::string> names;
  std::ranges::for_each(named, [&](const auto & entry) { names.push_back(entry.first); });
  Transfer(names, move);
  std::ranges::for_each(names, [&](const std::string & name) { Transfer(named[name], move); });
}

template <typename Move>
void TransferAll(MeshOrFault & read, const Move & move)
{
  Transfer(read.fault, move);
  Transfer(read.mesh.points, move);
  Transfer(read.mesh.corners, move);
  Transfer(read.mesh.lines, move);
  TransferNamed(read.mesh.values.ofPoints, move);
  TransferNamed(read.mesh.values.ofCells, move);
}
} // namespace

std::string Pack(MeshOrFault read)
{
  std::string bytes;
  TransferAll(read, [&](void * piece, std::size_t size) { bytes.append(static_cast<char *>(piece), size); });
  return bytes;
}

MeshOrFault Unpack(std::string_view bytes)
{
  MeshOrFault read;
  TransferAll(read, [&](void * piece, std::size_t size)
              { bytes.remove_prefix(bytes.copy(static_cast<char *>(piece), size)); });
  return read;
}
} // namespace sono
