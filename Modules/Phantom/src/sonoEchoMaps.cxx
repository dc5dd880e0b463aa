#include "sonoEchoMaps.h"

namespace sono
{
namespace
{
constexpr float nepersPerDecibel = std::numbers::ln10_v<float> / 20;

// Shapes are smooth, so they are evaluated at nodes about this far apart, and interpolated.
constexpr double echoNodeStepMm = 0.4;

class EchoMapper
{
public:
  EchoMapper(const Scene & scene, const Probe & probe, const BeamGrid & grid, const Exposure & exposure)
    : m_Scene(scene)
    , m_Probe(probe)
    , m_Grid(grid)
    , m_Exposure(exposure)
    , m_Stride(std::max(1, static_cast<int>(std::lround(echoNodeStepMm / grid.sampleMm))))
    , m_Nodes((grid.lines - 1) / m_Stride + 2, (grid.samples - 1) / m_Stride + 2, Vector3::Zero())
    , m_Power(grid.lines, grid.samples, PowerOf(scene.background))
    , m_TextureDb(grid.lines, grid.samples, static_cast<float>(scene.background.textureDb))
    , m_LossDb(grid.lines, grid.samples, LossOf(scene.background))
  {
    m_Maps.reflection = Plane(grid.lines, grid.samples);
    m_Maps.stride = m_Stride;
  }

  EchoMaps Map()
  {
    PlaceNodes();
    for (const Part & part : m_Scene.parts)
    {
      if (part.wire)
      {
        AddWire(part);
      }
      else
      {
        AddPart(part);
      }
    }
    ApplyTexture();
    Attenuate();
    return std::move(m_Maps);
  }

private:
  float PowerOf(const Material & material) const
  {
    // The squared cosine between the probe's columns and z.
    const double lengthways = std::pow(m_Exposure.probeToScene.linear()(2, 0), 2);
    return static_cast<float>(AmplitudeOf(2 * (material.backscatterDb + lengthways * material.lengthwaysDb)));
  }
  /** In decibels for each sample, there and back. */
  float LossOf(const Material & material) const
  {
    return static_cast<float>(2 * material.attenuationDbPerCmMHz * m_Probe.frequencyMHz * m_Grid.sampleMm / 10);
  }

  /** The beam is narrower in power than in amplitude. */
  double ThicknessMm(int sample) const
  {
    return m_Probe.elevationMm * m_Probe.Widening(sample * m_Grid.sampleMm) / std::numbers::sqrt2;
  }

  /** The surface of the pulsing part moves out by the distension, and the tissue around it less and less. */
  Vector3 DisplacementAt(const Vector3 & point) const
  {
    constexpr double inwardsMm = 1.2, outwardsMm = 2.5; // from the surface, at which the motion has fallen to 1 / e
    constexpr double mostBeyond = 2.5;                  // in those lengths; 0.2 % of it is left there
    constexpr double differenceMm = 0.01;               // for the slope
    const Shape & shape = m_Scene.parts[*m_Scene.pulsingPart].shape;
    const double distance = shape(point);
    const double beyond = (distance - m_Exposure.distensionMm) / (distance < 0 ? inwardsMm : outwardsMm);
    if (std::abs(beyond) > mostBeyond)
    {
      return Vector3::Zero();
    }
    const Vector3 slope = Vector3::NullaryExpr(
      [&](Eigen::Index axis) { return shape(point + differenceMm * Vector3::Unit(axis)) - distance; });
    return m_Exposure.distensionMm * std::exp(-beyond * beyond) * slope.normalized();
  }

  /** Each node gets the point of the scene at rest that it shows. */
  void PlaceNodes()
  {
    const bool pulsing = m_Scene.pulsingPart && m_Exposure.distensionMm != 0;
    const bool moved = pulsing || m_Exposure.pressMm != 0;
    m_Maps.displacementMm.fill(moved ? Plane(m_Nodes.columns, m_Nodes.rows) : Plane());
    for (int j = 0; j < m_Nodes.rows; ++j)
    {
      for (int i = 0; i < m_Nodes.columns; ++i)
      {
        const Vector2 inPlane = m_Grid.PointAt(i * m_Stride, j * m_Stride);
        m_Nodes(i, j) = m_Exposure.probeToScene * Vector3(inPlane.x(), inPlane.y(), 0);
        if (moved)
        {
          constexpr double givesWayMm = 7; // by which depth the displacement has fallen to 1 / e
          const Vector3 byPulse = pulsing ? DisplacementAt(m_Nodes(i, j)) : Vector3::Zero();
          const double pressedMm = m_Exposure.pressMm * std::exp(-inPlane.y() / givesWayMm);
          const Vector3 displacement = byPulse + pressedMm * m_Exposure.probeToScene.linear().col(1);
          m_Nodes(i, j) -= displacement;
          for (int axis = 0; axis < 2; ++axis)
          {
            m_Maps.displacementMm[axis](i, j) =
              static_cast<float>(m_Exposure.probeToScene.linear().col(axis).dot(displacement));
          }
        }
      }
    }
  }

  void AddPart(const Part & part)
  {
    // A surface matters within three beam widths and a margin. A part that fades needs its slope deeper inside.
    constexpr double marginMm = 0.7, fadingMarginMm = 2.5;
    // Beyond that reach, nodes are skipped for this share of the distance, since a shape's distance is not exact.
    constexpr double skippedShare = 0.7;
    // At each node: the distance, and its slope out of the plane.
    Raster<Eigen::Array2f> values(m_Nodes.columns, m_Nodes.rows, Eigen::Array2f::Zero());
    const Vector3 normal = m_Exposure.probeToScene.linear().col(2);
    for (int j = 0; j < m_Nodes.rows; ++j)
    {
      const double thickness = ThicknessMm(j * m_Stride);
      const double nodeMm = m_Grid.LineSpacingMm(j * m_Stride) * m_Stride;
      const double reach = 3 * thickness + (part.material.fading > 0 ? fadingMarginMm : marginMm);
      for (int i = 0; i < m_Nodes.columns;)
      {
        const double distance = part.shape(m_Nodes(i, j));
        const double slope =
          std::abs(distance) < reach ? (part.shape(m_Nodes(i, j) + thickness * normal) - distance) / thickness : 0;
        const double freeNodes = skippedShare * (std::abs(distance) - reach) / nodeMm;
        const int alike = static_cast<int>(std::clamp<double>(freeNodes, 1, m_Nodes.columns - i));
        std::fill_n(&values(i, j), alike, Eigen::Array2d(distance, slope).cast<float>());
        i += alike;
      }
    }
    const Paint paint{ PowerOf(part.material),
                       static_cast<float>(part.material.textureDb),
                       LossOf(part.material),
                       static_cast<float>(part.material.fading),
                       static_cast<float>(part.material.directivity),
                       part.reflectionDb ? static_cast<float>(AmplitudeOf(*part.reflectionDb)) : 0 };
    for (int j = 0; j + 1 < m_Nodes.rows; ++j)
    {
      const auto thickness = static_cast<float>(ThicknessMm(j * m_Stride));
      for (int i = 0; i + 1 < m_Nodes.columns; ++i)
      {
        const Eigen::Array4f distances(values(i, j)[0], values(i + 1, j)[0], values(i, j + 1)[0],
                                       values(i + 1, j + 1)[0]);
        const float slope = (values(i, j)[1] + values(i + 1, j)[1] + values(i, j + 1)[1] + values(i + 1, j + 1)[1]) / 4;
        PaintCell(i * m_Stride, j * m_Stride, distances, slope, thickness, paint);
      }
    }
  }

  struct Paint
  {
    float power;
    float textureDb;
    float lossDb;
    float fading;
    float directivity;
    float reflection;
  };

  /** The normal distribution's tail beyond x, approximately: half of `bell`, which is exp(-x^2 / 2), over a parabola.
   */
  static float ShareInside(float x, float bell)
  {
    constexpr float linear = 0.8F;  // the root of 2 / pi, which gives the right slope at 0
    constexpr float square = 0.12F; // follows the tail further out
    const float bothTails = bell / (1 + std::abs(x) * (linear + square * std::abs(x)));
    return 0.5F - std::copysign(0.5F, x) * (1 - bothTails);
  }

  void PaintCell(int firstLine, int firstSample, const Eigen::Array4f & distances, float slope, float thickness,
                 const Paint & paint)
  {
    // A surface that slants through the beam is smeared over a width in the plane.
    constexpr double sharpestSamples = 0.6; // a sharper edge would alias
    const auto sharpest = static_cast<float>(sharpestSamples * m_Grid.sampleMm);
    const float width = std::sqrt(sharpest * sharpest + slope * slope * thickness * thickness);
    constexpr float widths = 3.5F; // standard deviations, beyond which the smear is negligible
    if (distances.minCoeff() > widths * width)
    {
      return;
    }
    const int lines = std::min(m_Stride, m_Grid.lines - firstLine);
    const int samples = std::min(m_Stride, m_Grid.samples - firstSample);
    const auto perNode = 1 / static_cast<float>(m_Stride);
    const bool deepInside = distances.maxCoeff() < -widths * width;

    const auto across = static_cast<float>((distances[1] - distances[0] + distances[3] - distances[2]) /
                                           m_Grid.LineSpacingMm(firstSample)) *
                        perNode / 2;
    const auto down =
      static_cast<float>((distances[2] - distances[0] + distances[3] - distances[1]) / m_Grid.sampleMm) * perNode / 2;
    constexpr float tiny = 1e-12F; // where the distance has no slope
    const float facing = down * down / (down * down + across * across + slope * slope + tiny); // the squared cosine
    const float headOn = paint.directivity == 2 ? facing * facing : std::pow(facing, paint.directivity);
    const float power = paint.power * (1 - paint.fading * (1 - headOn));
    const float reflection = paint.reflection * facing * facing * std::sqrt(sharpest / width);
    // Sound that grazes a reflecting surface is turned aside, which leaves a shadow below a vessel's sides.
    constexpr float grazingDbPerMm = 5;
    const float grazingDb = paint.reflection > 0 ? grazingDbPerMm * static_cast<float>(m_Grid.sampleMm) * (1 - facing) *
                                                     (1 - facing) * sharpest / width
                                                 : 0;

    for (int v = 0; v < samples; ++v)
    {
      const Eigen::Array2f ends =
        distances.head<2>() + (distances.tail<2>() - distances.head<2>()) * (static_cast<float>(v) * perNode);
      const std::size_t start = static_cast<std::size_t>(firstSample + v) * m_Grid.lines + firstLine;
      for (int u = 0; u < lines; ++u)
      {
        const float x = (ends[0] + (ends[1] - ends[0]) * static_cast<float>(u) * perNode) / width;
        const float bell = deepInside ? 0 : std::exp(-x * x / 2);
        const float share = deepInside ? 1 : ShareInside(x, bell);
        const auto cover = [&](Plane & map, float value)
        { map.values[start + u] += share * (value - map.values[start + u]); };
        cover(m_Power, power);
        cover(m_TextureDb, paint.textureDb);
        cover(m_LossDb, paint.lossDb);
        float & echo = m_Maps.reflection.values[start + u];
        echo = std::max(echo * std::min(1.0F, 1 - share + bell), reflection * bell);
        m_LossDb.values[start + u] += grazingDb * bell;
      }
    }
  }

  /** Points along the wire, each weighted by the beam across the plane. */
  void AddWire(const Part & part)
  {
    const Pose toProbe = m_Exposure.probeToScene.inverse();
    const Vector3 from = toProbe * part.wire->from;
    const Vector3 along = toProbe * part.wire->to - from;
    constexpr double stepMm = 0.05; // well under the beam's width
    const int steps = static_cast<int>(std::ceil(along.norm() / stepMm));
    // A wire across the focus gives the part's reflection, after the beam has spread it.
    const double spread =
      2 * std::numbers::pi * std::max(1.0, m_Probe.axialMm * m_Probe.lateralMm / std::pow(m_Grid.sampleMm, 2));
    const double amplitude = AmplitudeOf(*part.reflectionDb) * spread * along.norm() / steps /
                             (std::sqrt(2 * std::numbers::pi) * m_Probe.elevationMm);
    for (int step = 0; step <= steps; ++step)
    {
      const Eigen::Vector3f point = (from + along * step / steps).cast<float>();
      const Eigen::Array2f place = m_Grid.Locate(point.x(), point.y());
      if (place.minCoeff() < 0 || place.x() >= m_Grid.lines - 1 || place.y() >= m_Grid.samples - 1)
      {
        continue;
      }
      const double widening = m_Probe.Widening(place.y() * m_Grid.sampleMm);
      const double weight =
        amplitude / widening * std::exp(-std::pow(point.z() / (m_Probe.elevationMm * widening), 2) / 2);
      for (int corner = 0; corner < 4; ++corner)
      {
        const Eigen::Array2i at = place.cast<int>() + Eigen::Array2i(corner & 1, corner >> 1);
        m_Maps.reflection(at.x(), at.y()) += static_cast<float>(weight) * (1 - (place - at.cast<float>()).abs()).prod();
      }
    }
  }

  void ApplyTexture()
  {
    Plane texture(m_Nodes.columns, m_Nodes.rows);
    if (std::ranges::max(m_TextureDb.values) > 0)
    {
      std::ranges::transform(m_Nodes.values, texture.values.begin(),
                             [&](const Vector3 & point)
                             { return m_Scene.TextureSeenAlong(m_Exposure.probeToScene.linear().col(0), point); });
    }
    Eigen::ArrayXf nodes(m_Nodes.columns);
    Eigen::ArrayXf line(m_Nodes.columns * m_Stride);
    const Eigen::ArrayXf shares = Eigen::ArrayXf::LinSpaced(m_Stride + 1, 0, 1);
    for (int sample = 0; sample < m_Grid.samples; ++sample)
    {
      const float share = shares[sample % m_Stride];
      nodes = (1 - share) * RowOf(texture, sample / m_Stride) + share * RowOf(texture, sample / m_Stride + 1);
      for (int i = 0; i + 1 < m_Nodes.columns; ++i)
      {
        for (int u = 0; u < m_Stride; ++u)
        {
          line[i * m_Stride + u] = nodes[i] + shares[u] * (nodes[i + 1] - nodes[i]);
        }
      }
      const auto textured = line.head(m_Grid.lines) * nepersPerDecibel;
      RowOf(m_Power, sample) = RowOf(m_Power, sample).max(0).sqrt() * (textured * RowOf(m_TextureDb, sample)).exp();
      constexpr float mostReflectionTextureDb = 2.5F; // a surface's echo varies less than the tissue beside it
      RowOf(m_Maps.reflection, sample) *= (textured * RowOf(m_TextureDb, sample).min(mostReflectionTextureDb)).exp();
    }
    m_Maps.scattering = std::move(m_Power);
  }

  void Attenuate()
  {
    constexpr float mostLossDb = 200; // far below the noise; it keeps the powers within a float
    Eigen::ArrayXf lostDb = Eigen::ArrayXf::Zero(m_Grid.lines);
    for (int sample = 0; sample < m_Grid.samples; ++sample)
    {
      const auto gain = static_cast<float>(Compensation(m_Scene, m_Probe, sample * m_Grid.sampleMm));
      lostDb += RowOf(m_LossDb, sample);
      RowOf(m_LossDb, sample) = gain * (-nepersPerDecibel * lostDb.min(mostLossDb)).exp();
    }
    m_Maps.transmission = std::move(m_LossDb);
  }

  const Scene & m_Scene;
  const Probe & m_Probe;
  const BeamGrid & m_Grid;
  const Exposure & m_Exposure;
  int m_Stride;
  Raster<Vector3> m_Nodes;
  Plane m_Power;
  Plane m_TextureDb;
  Plane m_LossDb; // per sample
  EchoMaps m_Maps;
};
} // namespace

EchoMaps MapEchoes(const Scene & scene, const Probe & probe, const BeamGrid & grid, const Exposure & exposure)
{
  return EchoMapper(scene, probe, grid, exposure).Map();
}

double Compensation(const Scene & scene, const Probe & probe, double depthMm)
{
  return AmplitudeOf(2 * std::min(probe.compensationDbPerCmMHz, scene.background.attenuationDbPerCmMHz) *
                     probe.frequencyMHz * depthMm / 10);
}
} // namespace sono
