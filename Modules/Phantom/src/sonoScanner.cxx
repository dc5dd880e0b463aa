#include "sonoRandom.h"
#include "sonoRandomStreams.h"
#include "sonoSpeckle.h"

namespace sono
{
namespace
{
float GreyOf(double decibels, const Probe & probe)
{
  return static_cast<float>(std::clamp(255 * (1 + (decibels + probe.gainDb) / probe.rangeDb), 0.0, 255.0));
}

Plane IdealFrame(const Scene & scene, const Probe & probe, const Pose & imageToScene)
{
  Plane frame(probe.columns, probe.rows);
  std::vector<std::uint8_t> labels(probe.columns);
  for (int row = 0; row < probe.rows; ++row)
  {
    scene.LabelLine(imageToScene * Vector3(0, row, 0), imageToScene.linear().col(0), labels);
    for (int column = 0; column < probe.columns; ++column)
    {
      frame(column, row) = MeanGrey(scene, labels[column], imageToScene * Vector3(column, row, 0), probe);
    }
  }
  return frame;
}

/** The sum of four bytes is close enough to a normal variable. */
float NormalFrom(std::uint32_t bits)
{
  // A byte has the mean 255 / 2, and the variance (256^2 - 1) / 12.
  constexpr float mean = 510, deviation = 147.8F;
  const std::uint32_t pairs = (bits & 0x00FF00FF) + (bits >> 8 & 0x00FF00FF);
  const std::uint32_t sum = (pairs & 0xFFFF) + (pairs >> 16);
  return (static_cast<float>(sum) - mean) / deviation;
}

Plane EchoPowerOf(const EchoMaps & maps)
{
  Plane power(maps.scattering.columns, maps.scattering.rows);
  ArrayOf(power) =
    (ArrayOf(maps.scattering).square() + ArrayOf(maps.reflection).square()) * ArrayOf(maps.transmission).square();
  return power;
}

/** Side lobes spread each echo sideways, and reverberation repeats it below, ever fainter, and most at one delay. */
void AddClutter(const Scene & scene, const Probe & probe, const BeamGrid & grid, EchoMaps & maps)
{
  Random random(scene.seed, streams::clutter);
  // The ranges are chosen, as those of the varied necks are. The trail fades to 1 / e in 0.4 to 6 mm.
  const double sidewaysMm = random.Uniform(0.5, 2.5);
  const double trailMm = std::exp(random.Uniform(-1, 1.8));
  const double delayMm = random.Uniform(1.5, 7);
  const auto repeated = static_cast<float>(random.Uniform(0, 0.6)); // the share of the haze that comes at that delay
  const auto kept = static_cast<float>(std::exp(-grid.sampleMm / trailMm));
  const int delay = static_cast<int>(delayMm / grid.sampleMm);
  const auto share = static_cast<float>(AmplitudeOf(2 * *probe.clutterDb));

  Plane power = Blur(EchoPowerOf(maps), sidewaysMm / grid.LineSpacingMm(0), 0);
  Eigen::ArrayXf trail = Eigen::ArrayXf::Zero(grid.lines);
  for (int sample = 0; sample < grid.samples; ++sample)
  {
    trail = kept * trail + (1 - kept) * RowOf(power, sample);
    const auto haze = share * ((1 - repeated) * trail + repeated * RowOf(power, std::max(0, sample - delay)));
    // The haze is not attenuated again, so the transmission that will be applied is divided out.
    constexpr float tiny = 1e-12F; // for a full shadow
    const Eigen::ArrayXf transmitted = RowOf(maps.transmission, sample).square() + tiny;
    RowOf(maps.scattering, sample) = (RowOf(maps.scattering, sample).square() + haze / transmitted).sqrt();
  }
}

/** What endless views would average to, without speckle. The beam is narrower in power than in amplitude. */
Plane MeanPowerOf(const EchoMaps & maps, const Probe & probe, const BeamGrid & grid)
{
  const auto acrossLines = [&](int sample) { return BeamSigmas(probe, grid, sample).x() / std::numbers::sqrt2; };
  return Blur(EchoPowerOf(maps), acrossLines, BeamSigmas(probe, grid, 0).y() / std::numbers::sqrt2);
}

/** The brightness along the probe's lines. */
Plane Detect(const Scene & scene, const Probe & probe, const BeamGrid & grid, const Exposure & exposure)
{
  auto maps = MapEchoes(scene, probe, grid, exposure);
  if (probe.clutterDb)
  {
    AddClutter(scene, probe, grid, maps);
  }
  auto echoes = SumScatterers(scene.seed, probe, grid, exposure.probeToScene, maps);
  for (int part = 0; part < 2; ++part)
  {
    for (int sample = 0; sample < grid.samples; ++sample)
    {
      auto row = RowOf(echoes[part], sample);
      row = (row * RowOf(maps.scattering, sample) + (part == 0 ? 1.0F : 0.0F) * RowOf(maps.reflection, sample)) *
            RowOf(maps.transmission, sample);
    }
    echoes[part] = Blur(
      echoes[part], [&](int sample) { return BeamSigmas(probe, grid, sample).x(); }, BeamSigmas(probe, grid, 0).y());
  }

  Plane meanPower = probe.speckleShare == 1 ? Plane() : MeanPowerOf(maps, probe, grid);

  Random random(exposure.noiseSeed);
  Plane & grey = echoes[0];
  for (int sample = 0; sample < grid.samples; ++sample)
  {
    // The deeper, the more gain, and the more of the noise shows. Each of the echo's two parts has half its power.
    constexpr double shareOfGain = 0.25; // in decibels
    const double noiseGain = std::pow(Compensation(scene, probe, sample * grid.sampleMm), shareOfGain);
    const auto noise = static_cast<float>(AmplitudeOf(probe.noiseDb) * noiseGain / std::numbers::sqrt2);
    for (int line = 0; line < grid.lines; ++line)
    {
      const std::uint64_t bits = random.Bits();
      echoes[0](line, sample) += noise * NormalFrom(bits);
      echoes[1](line, sample) += noise * NormalFrom(bits >> 32);
    }
    constexpr float leastPower = 1e-20F; // keeps the logarithm finite
    Eigen::ArrayXf logPower =
      (RowOf(echoes[0], sample).square() + RowOf(echoes[1], sample).square() + leastPower).log();
    if (!meanPower.Empty())
    {
      // The mean logarithm of speckle's power lies below the logarithm of its mean, by Euler's constant.
      const auto mean = (RowOf(meanPower, sample) + 2 * noise * noise).log() - std::numbers::egamma_v<float>;
      logPower += static_cast<float>(1 - probe.speckleShare) * (mean - logPower);
    }
    const auto decibels = logPower * (10 / std::numbers::ln10_v<float>);
    RowOf(grey, sample) =
      (255 * (1 + (decibels + static_cast<float>(probe.gainDb)) / static_cast<float>(probe.rangeDb))).max(0).min(255);
  }
  const auto acrossLines = [&](int sample) { return probe.smoothingMm / grid.LineSpacingMm(sample); };
  return probe.smoothingMm > 0 ? Blur(grey, acrossLines, probe.smoothingMm / grid.sampleMm) : std::move(grey);
}

Plane ConvertScan(const Plane & lines, const Probe & probe, const BeamGrid & grid)
{
  const Eigen::Affine3f toProbe = probe.ImageToProbe().cast<float>();
  Plane frame(probe.columns, probe.rows);
  for (int row = 0; row < probe.rows; ++row)
  {
    for (int column = 0; column < probe.columns; ++column)
    {
      const Eigen::Vector3f point = toProbe * Eigen::Vector3f(column, row, 0);
      const Eigen::Vector2f place = grid.Locate(point.x(), point.y());
      frame(column, row) = Sample(lines, place.x(), place.y());
    }
  }
  return frame;
}
} // namespace

float MeanGrey(const Scene & scene, int label, const Vector3 & point, const Probe & probe)
{
  // The logarithm of an exponentially distributed power lies below that of its mean, by Euler's constant.
  constexpr double speckleDb = -10 * std::numbers::egamma / std::numbers::ln10;
  const Material & material = scene.MaterialOf(label);
  return GreyOf(material.backscatterDb + speckleDb +
                  (material.textureDb > 0 ? material.textureDb * scene.TextureAt(point) : 0),
                probe);
}

Plane ScanFrame(const Scene & scene, const Probe & probe, const Exposure & exposure)
{
  probe.Check();
  const BeamGrid grid(probe);
  const auto fan = probe.ImagedFan();
  Plane frame = probe.ideal ? IdealFrame(scene, probe, exposure.probeToScene * probe.ImageToProbe())
                            : Detect(scene, probe, grid, exposure);
  if (fan)
  {
    frame = probe.ideal ? frame : ConvertScan(frame, probe, grid);
    PixelWeights inside(probe.columns, probe.rows, 1);
    ClipToFan(inside, *fan);
    std::ranges::transform(frame.values, inside.values, frame.values.begin(), std::multiplies());
  }
  return frame;
}
} // namespace sono
