#include "sonoRasterWriter.h"

#include "sonoDeflate.h"

namespace sono
{
namespace
{
void WritePieces(OutputFile & file, const RasterPieces & pieces, std::optional<DeflateWrapper> wrapper,
                 const Progress & progress)
{
  struct Piece
  {
    std::vector<std::byte> plain;
    std::vector<std::byte> packed;
  };
  // One round's pieces are written while the next are packed. Their buffers are kept, since new ones must be mapped.
  constexpr std::size_t piecesAtOnce = 8;
  std::vector<Piece> packing(piecesAtOnce);
  std::vector<Piece> ready(piecesAtOnce);
  std::size_t readyCount = 0;
  const auto writeReady = [&]
  {
    for (const Piece & piece : std::span(ready).first(readyCount))
    {
      if (wrapper)
      {
        wrapper->Add(piece.plain);
      }
      file.Append(wrapper ? piece.packed : piece.plain);
    }
  };

  file.Append(wrapper ? wrapper->Start() : "");
  for (std::size_t first = 0; first < pieces.count; first += piecesAtOnce)
  {
    const std::size_t count = std::min(piecesAtOnce, pieces.count - first);
    for (std::size_t i = 0; pieces.inOrder && i < count; ++i)
    {
      packing[i].plain = pieces.make(first + i);
    }
    const auto pack = [&](std::size_t i)
    {
      if (!pieces.inOrder)
      {
        packing[i].plain = pieces.make(first + i);
      }
      if (wrapper)
      {
        packing[i].packed.clear();
        AppendDeflated(packing[i].plain, packing[i].packed);
      }
    };
    const auto writeOrPack = [&](std::size_t task)
    {
      if (task == 0)
      {
        writeReady();
      }
      else
      {
        pack(task - 1);
      }
    };
    ParallelFor(count + 1, writeOrPack);
    std::swap(packing, ready);
    readyCount = count;
    progress(static_cast<double>(first + count) / static_cast<double>(pieces.count));
  }
  writeReady();
  file.Append(wrapper ? wrapper->End() : "");
}
} // namespace

bool IsRasterExtension(std::string_view extension)
{
  return extension == ".mha" || extension == ".mhd" || extension == ".nrrd" || extension == ".nhdr";
}

void WriteRaster(const Path & path, RasterHeader header, const RasterPieces & pieces, const Progress & progress)
{
  const auto extension = ExtensionOf(path);
  const bool nrrd = extension.starts_with(".n");
  const bool detached = extension == ".mhd" || extension == ".nhdr";
  const auto format = nrrd ? FormatNrrdHeader : FormatMetaImageHeader;
  const auto wrapper = header.compressed ? std::optional(DeflateWrapper(nrrd)) : std::nullopt;

  if (detached)
  {
    const char * compressedExtension = nrrd ? ".raw.gz" : ".zraw";
    header.dataFile = path.stem().string() + (header.compressed ? compressedExtension : ".raw");
    if (header.dataFile.find_first_of("\r\n%") != std::string::npos || header.dataFile.starts_with("LIST") ||
        header.dataFile != Trim(header.dataFile))
    {
      throw Error("A header cannot name the data file \"{}\". Choose another name, or .mha or .nrrd.", header.dataFile);
    }
  }
  OutputFile data(detached ? path.parent_path() / header.dataFile : path);
  data.Append(detached ? "" : format(header));
  const std::size_t start = data.Size();
  WritePieces(data, pieces, wrapper, progress);
  header.compressedSize = data.Size() - start;

  const auto text = format(header);
  if (detached)
  {
    WriteText(path, text);
  }
  else
  {
    data.Overwrite(0, std::as_bytes(std::span(text)));
  }
  data.Close();
}
} // namespace sono
