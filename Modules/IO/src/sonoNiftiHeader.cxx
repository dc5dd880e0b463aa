#include "sonoNiftiHeader.h"

#include "sonoError.h"
#include "sonoInflater.h"
#include "sonoSlicerTransform.h"

#include <algorithm>
#include <cmath>
#include <map>

// ITK 5.2 reads no NIfTI-2, and converts the unit of the spacing but not that of the origin.
namespace sono
{
namespace
{
struct NiftiPlace
{
  std::size_t offset;
  NumberType type;
};

/** Where a version keeps its fields, as nifti1.h and nifti2.h declare them. */
struct NiftiVersion
{
  std::size_t bytes;
  std::size_t markOffset;
  std::string_view mark;
  NiftiPlace sizes, type, steps, dataOffset, scale, units, formCodes, quaternion, matrix;
};

constexpr NumberType niftiByte{ NumberType::Kind::Unsigned, 1 };
constexpr NumberType niftiShort{ NumberType::Kind::Signed, 2 };
constexpr NumberType niftiInt{ NumberType::Kind::Signed, 4 };
constexpr NumberType niftiLong{ NumberType::Kind::Signed, 8 };
constexpr NumberType niftiFloat{ NumberType::Kind::Real, 4 };
constexpr NumberType niftiDouble{ NumberType::Kind::Real, 8 };
// clang-format off
constexpr std::array<NiftiVersion, 2> niftiVersions{ {
  { .bytes = 348, .markOffset = 344, .mark = "n+1", .sizes = { 40, niftiShort }, .type = { 70, niftiShort },
    .steps = { 76, niftiFloat }, .dataOffset = { 108, niftiFloat }, .scale = { 112, niftiFloat },
    .units = { 123, niftiByte }, .formCodes = { 252, niftiShort }, .quaternion = { 256, niftiFloat },
    .matrix = { 280, niftiFloat } },
  { .bytes = 540, .markOffset = 4, .mark = "n+2", .sizes = { 16, niftiLong }, .type = { 12, niftiShort },
    .steps = { 104, niftiDouble }, .dataOffset = { 168, niftiLong }, .scale = { 176, niftiDouble },
    .units = { 500, niftiInt }, .formCodes = { 344, niftiInt }, .quaternion = { 352, niftiDouble },
    .matrix = { 400, niftiDouble } } } };
// clang-format on

struct NiftiBytes : NiftiVersion
{
  std::string text;
  bool bigEndian;

  template <std::size_t count>
  std::array<double, count> Get(const NiftiPlace & place) const
  {
    std::array<double, count> values{};
    LoadNumbers(place.type, bigEndian, std::as_bytes(std::span(text)).subspan(place.offset), values);
    return values;
  }
};

NiftiBytes RecogniseNifti(const std::string & name, const std::string & start)
{
  for (const auto & version : niftiVersions)
  {
    for (const bool bigEndian : { false, true })
    {
      NiftiBytes header{ version, start, bigEndian };
      if (start.size() >= version.bytes && header.Get<1>({ 0, niftiInt })[0] == static_cast<double>(version.bytes) &&
          start.substr(version.markOffset, version.mark.size()) == version.mark)
      {
        return header;
      }
    }
  }
  throw Error("{} is damaged, or not the NIfTI file that its name promises: it starts with no whole NIfTI header.",
              name);
}

void ApplyNiftiType(const std::string & name, int code, RasterHeader & layout)
{
  using enum NumberType::Kind;
  // The codes DT_UINT8 to DT_RGBA32 of nifti1.h.
  constexpr int rgb = 128;
  constexpr int rgba = 2304;
  static const std::map<int, NumberType> types{
    { 2, niftiByte },    { 4, niftiShort },         { 8, niftiInt },          { 16, niftiFloat },
    { 64, niftiDouble }, { 256, { Signed, 1 } },    { 512, { Unsigned, 2 } }, { 768, { Unsigned, 4 } },
    { 1024, niftiLong }, { 1280, { Unsigned, 8 } }, { rgb, niftiByte },       { rgba, niftiByte }
  };
  if (!types.contains(code))
  {
    throw Error("{} has voxels of NIfTI's type {}. Integers, floats, doubles and RGB are read; complex numbers and "
                "single bits are not.",
                name, code);
  }
  layout.SetType(types.at(code));
  if (code == rgb || code == rgba)
  {
    layout.channels = code == rgb ? 3 : 4;
  }
}

std::vector<std::size_t> NiftiSizes(const std::string & name, const std::array<double, 8> & stored)
{
  // The field dim holds the number of axes, and then their sizes.
  constexpr double mostAxes = 7;
  const double axes = stored[0];
  const auto sizes = std::span(stored).subspan(1, static_cast<std::size_t>(std::clamp(axes, 0.0, mostAxes)));
  const auto isImpossible = [](double size) { return size < 1 || size > beyondAnyCount; };
  if (axes < 1 || axes > mostAxes || std::ranges::any_of(sizes, isImpossible))
  {
    throw Error("{} is damaged: its header gives {} axes of the sizes {}.", name, axes, fmt::join(sizes, " x "));
  }
  std::vector<std::size_t> counts(sizes.begin(), sizes.end());
  while (counts.size() > 3 && counts.back() == 1)
  {
    counts.pop_back();
  }
  return counts;
}

/** To LPS, in the file's unit. Of two forms, ITK takes the matrix only if that is the scanner's, and so does this. */
Pose NiftiIndexToWorld(const std::string & name, const NiftiBytes & header)
{
  const auto steps = header.Get<4>(header.steps);
  const Vector3 spacing = Vector3(&steps[1]).unaryExpr([](double step) { return step == 0 ? 1 : std::abs(step); });
  const auto [quaternionCode, matrixCode] = header.Get<2>(header.formCodes);
  Pose pose = Pose::Identity();
  if (matrixCode > 0)
  {
    pose.affine() = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(header.Get<12>(header.matrix).data());
    const Matrix3 axes = pose.linear().colwise().normalized();
    constexpr double mostShear = 1e-3; // 0.1 mm across a volume of 100 mm, and far above rounding
    const double shear = (axes.transpose() * axes - Matrix3::Identity()).cwiseAbs().maxCoeff();
    if (!FindDefect(pose) && shear > mostShear)
    {
      throw Error("{} is sheared: its axes are up to {:.2f} degrees from right angles. Resample it onto a rectangular "
                  "grid.",
                  name, Degrees(std::asin(std::min(shear, 1.0))));
    }
    // A float holds the spacing more exactly than the length of a column does.
    constexpr double precisionOfFloats = 1e-6;
    if (pose.linear().isApprox(axes * spacing.asDiagonal(), precisionOfFloats))
    {
      pose.linear() = axes * spacing.asDiagonal();
    }
  }
  constexpr double scannerCode = 1; // NIFTI_XFORM_SCANNER_ANAT
  if (matrixCode > 0 && (quaternionCode <= 0 || (matrixCode == scannerCode && !FindDefect(pose))))
  {
    return RasToLps() * pose;
  }
  if (quaternionCode <= 0)
  {
    return Pose(Eigen::Scaling(spacing));
  }
  const auto numbers = header.Get<6>(header.quaternion);
  const Vector3 axis(numbers.data());
  constexpr double roundingOfFloats = 1e-7; // as in nifti1_io.c; the root would magnify it in a half turn
  const double rest = 1 - axis.squaredNorm();
  const Eigen::Quaterniond turn(rest < roundingOfFloats ? 0 : std::sqrt(rest), axis.x(), axis.y(), axis.z());
  pose.linear() = turn.normalized().toRotationMatrix() * spacing.asDiagonal();
  pose.linear().col(2) *= steps[0] < 0 ? -1 : 1; // pixdim[0] holds the handedness, qfac
  pose.translation() = Vector3(&numbers[3]);
  return RasToLps() * pose;
}

/** The field xyzt_units has three bits for the unit of length, and three above them for that of time. */
struct NiftiUnits
{
  explicit NiftiUnits(int code)
  {
    constexpr int lengthBits = 0x07, timeBits = 0x38;
    constexpr int metres = 1, microns = 3, seconds = 8, milliseconds = 16, microseconds = 24; // NIFTI_UNITS_*
    static const std::map<int, double> lengthsMm{ { metres, 1000 }, { microns, 0.001 } };
    static const std::map<int, double> ticks{ { seconds, 1 }, { milliseconds, 1e3 }, { microseconds, 1e6 } };
    if (lengthsMm.contains(code & lengthBits))
    {
      lengthMm = lengthsMm.at(code & lengthBits);
    }
    if (ticks.contains(code & timeBits))
    {
      ticksInASecond = ticks.at(code & timeBits);
    }
  }

  double lengthMm = 1;
  std::optional<double> ticksInASecond;
};
} // namespace

NiftiHeader ReadNiftiHeader(const InputFile & file)
{
  const auto name = file.Name();
  NiftiHeader read;
  auto & layout = read.layout;
  layout.compressed = file.ReadString(0, 2) == gzipMark;
  const std::size_t longest = niftiVersions.back().bytes;
  const auto header =
    RecogniseNifti(name, layout.compressed ? InflateStart(file, longest) : file.ReadString(0, longest));

  layout.bigEndian = header.bigEndian;
  layout.sizes = NiftiSizes(name, header.Get<8>(header.sizes));
  ApplyNiftiType(name, static_cast<int>(header.Get<1>(header.type)[0]), layout);
  const double offset = header.Get<1>(header.dataOffset)[0];
  constexpr std::size_t extensionFlagBytes = 4;
  constexpr double mostOffset = 1e12; // a damaged one must still fit an integer
  const std::size_t statedBytes = offset > 0 ? static_cast<std::size_t>(std::min(offset, mostOffset)) : 0;
  layout.skippedBytes = std::max(statedBytes, header.bytes + extensionFlagBytes);
  if (const auto [slope, intercept] = header.Get<2>(header.scale); std::isfinite(slope) && slope != 0)
  {
    read.slope = slope;
    read.intercept = std::isfinite(intercept) ? intercept : 0;
  }

  const NiftiUnits units(static_cast<int>(header.Get<1>(header.units)[0]));
  layout.indexToWorld = NiftiIndexToWorld(name, header);
  layout.indexToWorld->prescale(units.lengthMm);
  const double step = header.Get<5>(header.steps)[4]; // along the fourth axis
  if (units.ticksInASecond && step > 0 && std::isfinite(step))
  {
    read.stepS = step / *units.ticksInASecond;
  }
  return read;
}
} // namespace sono
