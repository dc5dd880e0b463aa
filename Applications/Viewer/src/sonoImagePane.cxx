#include "sonoImagePane.h"
#include "sonoReportFigures.h"
#include "sonoTicks.h"

#include <QMouseEvent>

namespace sono
{
QImage ImageOf(const Raster<Rgb> & pixels)
{
  return QImage(reinterpret_cast<const uchar *>(pixels.values.data()), pixels.columns, pixels.rows, 3 * pixels.columns,
                QImage::Format_RGB888)
    .convertToFormat(QImage::Format_RGB32);
}

QImage ImageOf(const Sweep & sweep, std::size_t frame)
{
  const auto channels = sweep.pixels->ReadChannels(frame);
  const auto range =
    sweep.Format().type == PixelType::UInt8 ? std::pair(0.0F, 255.0F) : DisplayRangeOf(channels[0].values);
  auto pixels = InGrey(channels[0], range);
  for (int channel = 1; channel < 3 && channels.size() >= 3; ++channel)
  {
    const auto other = InGrey(channels[channel], range);
    for (std::size_t i = 0; i < pixels.values.size(); ++i)
    {
      pixels.values[i][channel] = other.values[i][0];
    }
  }
  return ImageOf(pixels);
}

ImagePane::ImagePane(const QString & name)
{
  setObjectName(name);
  setMinimumSize(160, 120);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
  setCursor(Qt::CrossCursor);
}

void ImagePane::SetImage(const QImage & image, const std::optional<Vector2> & pixelMm, const QString & caption)
{
  m_Image = image;
  m_PixelMm = pixelMm;
  m_Caption = caption;
  update();
}

QTransform ImagePane::Placement() const
{
  const Vector2 pixel = m_PixelMm.value_or(Vector2::Ones());
  const double scale = m_Zoom * std::min(width() / (pixel.x() * std::max(1, m_Image.width())),
                                         height() / (pixel.y() * std::max(1, m_Image.height())));
  return QTransform()
    .translate(width() / 2.0 + m_Pan.x(), height() / 2.0 + m_Pan.y())
    .scale(scale * pixel.x(), scale * pixel.y())
    .translate((1 - m_Image.width()) / 2.0, (1 - m_Image.height()) / 2.0);
}

std::optional<double> ImagePane::MeasuredLength() const
{
  return m_Ruler && m_Ruler->first != m_Ruler->second
           ? std::optional((m_Ruler->second - m_Ruler->first).cwiseProduct(m_PixelMm.value_or(Vector2::Ones())).norm())
           : std::nullopt;
}

void ImagePane::paintEvent(QPaintEvent *)
{
  QPainter painter(this);
  painter.fillRect(rect(), QColor(14, 16, 19));
  painter.setRenderHints(QPainter::Antialiasing | QPainter::SmoothPixmapTransform);
  const auto label = [&](const QPointF & place, const QString & text, const QColor & colour)
  {
    painter.fillRect(painter.fontMetrics().boundingRect(text).translated(place.toPoint()).adjusted(-3, -1, 4, 1),
                     QColor(0, 0, 0, 170));
    painter.setPen(colour);
    painter.drawText(place, text);
  };
  const QTransform placement = Placement();
  const QString unit = m_PixelMm ? "mm" : "pixels";
  if (!m_Image.isNull())
  {
    painter.drawImage(placement.mapRect(QRectF(-0.5, -0.5, m_Image.width(), m_Image.height())), m_Image);
    if (overlay)
    {
      overlay(painter, placement);
    }
    const double perUnit = placement.m11() / m_PixelMm.value_or(Vector2::Ones()).x();
    const double bar = RoundStep(40 / perUnit);
    painter.fillRect(QRectF(10, height() - 14, bar * perUnit, 3), Qt::white);
    label({ 18 + bar * perUnit, height() - 8.0 }, QString("%1 %2").arg(bar).arg(unit), Qt::white);
  }
  if (const auto length = MeasuredLength())
  {
    painter.setPen(QPen(Qt::yellow, 1.5));
    painter.drawLine(placement.map(PointOf(m_Ruler->first)), placement.map(PointOf(m_Ruler->second)));
    label(placement.map(PointOf(m_Ruler->second)) + QPointF(8, -6), QString("%1 %2").arg(*length, 0, 'f', 2).arg(unit),
          Qt::yellow);
  }
  label({ 8, 18 }, m_Caption, Qt::white);
}

void ImagePane::Handle(Touch touch, const QMouseEvent & event)
{
  const QPointF point = Placement().inverted().map(event.localPos());
  const Vector2 pixel(point.x(), point.y());
  if ((event.buttons() | event.button()).testFlag(Qt::RightButton))
  {
    m_Ruler = { touch == Press || !m_Ruler ? pixel : m_Ruler->first, pixel };
  }
  else if (onTouch && !m_Image.isNull())
  {
    onTouch(touch, pixel);
  }
  update();
}

void ImagePane::wheelEvent(QWheelEvent * event)
{
  const QPointF under = Placement().inverted().map(event->position());
  m_Zoom = std::clamp(m_Zoom * std::pow(1.002, event->angleDelta().y()), 1.0, 30.0);
  m_Pan = m_Zoom > 1 ? m_Pan + event->position() - Placement().map(under) : QPointF();
  update();
}
} // namespace sono
