#pragma once

#include "sonoHtmlReport.h"
#include "sonoSweep.h"

#include <QImage>
#include <QPainter>
#include <QWidget>

namespace sono
{
QImage ImageOf(const Raster<Rgb> & pixels);
/** In colour if the frame is. */
QImage ImageOf(const Sweep & sweep, std::size_t frame);

inline QPointF PointOf(const Vector2 & point)
{
  return { point.x(), point.y() };
}

/** A picture at its true proportions, with a scale bar. The wheel zooms, and dragging with the right button measures.
 */
class ImagePane : public QWidget
{
public:
  enum Touch
  {
    Press,
    Drag,
    Release,
    DoubleClick
  };

  explicit ImagePane(const QString & name);

  /** Without a pixel size, distances are in pixels. */
  void SetImage(const QImage & image, const std::optional<Vector2> & pixelMm, const QString & caption);
  const QImage & Image() const { return m_Image; }
  /** From the picture's pixels to the widget's. */
  QTransform Placement() const;
  std::optional<double> MeasuredLength() const;

  std::function<void(QPainter &, const QTransform &)> overlay;
  /** Of the left button, in the picture's pixels. */
  std::function<void(Touch, const Vector2 &)> onTouch;

protected:
  void paintEvent(QPaintEvent * event) override;
  void mousePressEvent(QMouseEvent * event) override { Handle(Press, *event); }
  void mouseMoveEvent(QMouseEvent * event) override { Handle(Drag, *event); }
  void mouseReleaseEvent(QMouseEvent * event) override { Handle(Release, *event); }
  void mouseDoubleClickEvent(QMouseEvent * event) override { Handle(DoubleClick, *event); }
  void wheelEvent(QWheelEvent * event) override;

private:
  void Handle(Touch touch, const QMouseEvent & event);

  QImage m_Image;
  std::optional<Vector2> m_PixelMm;
  QString m_Caption;
  double m_Zoom = 1;
  QPointF m_Pan;
  std::optional<std::pair<Vector2, Vector2>> m_Ruler;
};
} // namespace sono
