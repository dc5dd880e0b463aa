#include "sonoPlotPane.h"
#include "sonoImagePane.h"
#include "sonoTicks.h"

#include <QMouseEvent>

namespace sono
{
PlotPane::PlotPane(const QString & name)
{
  setObjectName(name);
  setMinimumSize(200, 150);
  setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
}

void PlotPane::SetPlot(Plot plot, std::optional<Vector2> cursor)
{
  m_Plot = std::move(plot);
  m_Cursor = std::move(cursor);
  m_Range.setEmpty();
  for (const auto & series : m_Plot.series)
  {
    for (const Vector2 & point : series.points)
    {
      if (point.allFinite())
      {
        m_Range.extend(point);
      }
    }
  }
  if (m_Range.isEmpty())
  {
    m_Range = { Vector2::Zero(), Vector2::Ones() };
  }
  m_Range.extend(Vector2(m_Range.min().x(), m_Plot.fromZero ? 0 : m_Range.min().y()))
    .extend(m_Range.min() + Vector2::Constant(m_Plot.fromZero ? 1 : 1e-6));
  update();
}

QTransform PlotPane::Placement() const
{
  return QTransform()
    .translate(48, height() - 40)
    .scale((width() - 62) / m_Range.sizes().x(), -(height() - 72) / m_Range.sizes().y())
    .translate(-m_Range.min().x(), -m_Range.min().y());
}

void PlotPane::paintEvent(QPaintEvent *)
{
  const std::array colours{ QColor(86, 180, 233), QColor(240, 170, 20), QColor(40, 200, 150) };
  QPainter painter(this);
  painter.fillRect(rect(), QColor(14, 16, 19));
  const QTransform placement = Placement();
  for (int axis = 0; axis < 2; ++axis)
  {
    for (const double tick : TicksBetween(m_Range.min()[axis], m_Range.max()[axis]))
    {
      std::array<Vector2, 2> ends{ m_Range.min(), m_Range.max() };
      ends[0][axis] = ends[1][axis] = tick;
      painter.setPen(QColor(48, 53, 60));
      painter.drawLine(placement.map(PointOf(ends[0])), placement.map(PointOf(ends[1])));
      painter.setPen(Qt::lightGray);
      painter.drawText(
        QRectF(placement.map(PointOf(ends[0])) + (axis == 0 ? QPointF(-22, 3) : QPointF(-46, -8)), QSizeF(44, 16)),
        Qt::AlignCenter, QString::number(tick + 0.0));
    }
  }
  painter.drawText(rect().adjusted(0, 0, 0, -3), Qt::AlignBottom | Qt::AlignHCenter, m_Plot.xLabel.c_str());
  painter.setPen(Qt::white);
  painter.drawText(8, 18, m_Plot.title.c_str());
  painter.setRenderHint(QPainter::Antialiasing);
  int left = 24 + painter.fontMetrics().horizontalAdvance(m_Plot.title.c_str());
  for (std::size_t i = 0; i < m_Plot.series.size(); ++i)
  {
    const auto & [name, points, dots] = m_Plot.series[i];
    QPolygonF line;
    for (const Vector2 & point : points)
    {
      if (point.allFinite())
      {
        line << placement.map(PointOf(point));
      }
    }
    painter.setPen(QPen(colours[i % colours.size()], dots ? 7 : 1.5, Qt::SolidLine, Qt::RoundCap));
    dots ? painter.drawPoints(line) : painter.drawPolyline(line);
    painter.drawText(std::exchange(left, left + 14 + painter.fontMetrics().horizontalAdvance(name.c_str())), 18,
                     name.c_str());
  }
  if (m_Cursor)
  {
    painter.setPen(QPen(Qt::white, 1.5));
    painter.drawEllipse(placement.map(PointOf(*m_Cursor)), 5, 5);
  }
}

void PlotPane::mousePressEvent(QMouseEvent * event)
{
  if (const QPointF point = Placement().inverted().map(event->localPos()); onPick)
  {
    onPick({ point.x(), point.y() });
  }
}
} // namespace sono
