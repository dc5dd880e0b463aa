#pragma once

#include "sonoHtmlReport.h"

#include <QWidget>

namespace sono
{
/** Curves over one axis, with a cursor. */
class PlotPane : public QWidget
{
public:
  explicit PlotPane(const QString & name);

  void SetPlot(Plot plot, std::optional<Vector2> cursor = std::nullopt);
  const Plot & Shown() const { return m_Plot; }
  QTransform Placement() const;

  /** In the plot's own units. */
  std::function<void(const Vector2 &)> onPick;

protected:
  void paintEvent(QPaintEvent * event) override;
  void mousePressEvent(QMouseEvent * event) override;
  void mouseMoveEvent(QMouseEvent * event) override { mousePressEvent(event); }

private:
  Plot m_Plot;
  Eigen::AlignedBox2d m_Range{ Vector2::Zero(), Vector2::Ones() };
  std::optional<Vector2> m_Cursor;
};
} // namespace sono
