#include "sonoSpeckleFile.h"
#include "sonoError.h"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace sono
{
namespace
{
constexpr const char * speckleFormat = "sonoweave-speckle";
constexpr int speckleVersion = 1;

Vector2 PairIn(const nlohmann::json & pair)
{
  return Vector2(pair.get<std::array<double, 2>>().data());
}
} // namespace

SpeckleCurves ParseSpeckleCurves(const std::string & name, std::string_view text)
{
  try
  {
    const auto file = nlohmann::json::parse(text);
    if (file.at("format") != speckleFormat || file.at("format_version") != speckleVersion)
    {
      throw Error("{} is not in version {} of the format {}. Use a newer Sonoweave, or calibrate again.", name,
                  speckleVersion, speckleFormat);
    }
    const Vector2 size = PairIn(file.at("image_area_pixels")).cwiseMax(0).cwiseMin(1e6);
    SpeckleCurves curves{ file.at("depths_mm"),
                          file.at("widths_mm"),
                          file.at("exponent"),
                          file.at("uncertainty"),
                          { { static_cast<int>(size.x()), static_cast<int>(size.y()),
                              file.at("pixel_size_mm").is_null() ? std::nullopt
                                                                 : std::optional(PairIn(file["pixel_size_mm"])),
                              PairIn(file.at("grain_pixels")) } } };
    if (curves.widthsMm.empty() || curves.widthsMm.size() != curves.depthsMm.size() ||
        !std::ranges::is_sorted(curves.depthsMm) || std::ranges::min(curves.widthsMm) < 1e-3 || curves.exponent < 1 ||
        curves.exponent > 3)
    {
      throw Error("{} needs a width above 0 for each of its ascending depths, and an exponent from 1 to 3.", name);
    }
    if (file.contains("structure"))
    {
      curves.structure = file["structure"].get<double>();
    }
    if (curves.uncertainty < 0 || std::abs(curves.structure.value_or(0)) > 1)
    {
      throw Error("{} needs an uncertainty of 0 or more, and a structure from -1 to 1.", name);
    }
    return curves;
  }
  catch (const nlohmann::json::exception & error)
  {
    throw Error("{} is no file of calibrate speckle: {}.", name, std::strchr(error.what(), ' ') + 1);
  }
}

void WriteSpeckleCurves(const SpeckleCurves & curves, const Path & path)
{
  const auto & [columns, rows, pixelMm, grain] = curves.setting.value();
  using Json = nlohmann::ordered_json;
  Json file{ { "format", speckleFormat },
             { "format_version", speckleVersion },
             { "image_area_pixels", { columns, rows } },
             { "pixel_size_mm", pixelMm ? Json{ pixelMm->x(), pixelMm->y() } : Json() },
             { "grain_pixels", { grain.x(), grain.y() } },
             { "exponent", curves.exponent },
             { "uncertainty", curves.uncertainty },
             { "depths_mm", curves.depthsMm },
             { "widths_mm", curves.widthsMm } };
  if (curves.structure)
  {
    file["structure"] = *curves.structure;
  }
  WriteText(path, file.dump(2) + "\n");
}
} // namespace sono
