#include "sonoContourEditor.h"
#include "sonoVesselModel.h"

namespace sono
{
namespace
{
Vector2 Mapped(const Pose & pose, const Vector2 & point)
{
  return (pose * Vector3(point.x(), point.y(), 0)).head<2>();
}

double DistanceFrom(const std::vector<Vector2> & points, const Vector2 & place)
{
  return (std::ranges::min(points, {}, [&](const Vector2 & point) { return (point - place).norm(); }) - place).norm();
}
} // namespace

void ContourEditor::Paint(QPainter & painter, const QTransform & placement, const Choice & choice) const
{
  const auto onScreen = [&](const std::vector<Vector2> & points)
  {
    QPolygonF line;
    for (const Vector2 & point : points)
    {
      line << placement.map(PointOf(Mapped(choice.storedToImage, point)));
    }
    return line;
  };
  for (const Contour & contour : contours)
  {
    if (contour.frame == choice.frame)
    {
      const QPolygonF line = onScreen(OutlineOf(contour));
      painter.setPen(QPen(contour.boundary == Boundary::Wall ? QColor(86, 180, 233) : QColor(240, 170, 20), 1.5,
                          contour.confidence.value_or(1) < doubtfulConfidence ? Qt::DashLine : Qt::SolidLine));
      painter.drawPolyline(line);
      if (contour.boundary == Boundary::Wall)
      {
        const QRectF label(line.boundingRect().center().x() - 17, line.boundingRect().top() - 21, 34, 17);
        painter.fillRect(label, QColor(0, 0, 0, 190));
        painter.drawText(label, Qt::AlignCenter, ArteryNames().WordFor(contour.artery).c_str());
      }
    }
  }
  painter.setPen(QPen(Qt::yellow, 1));
  painter.drawPolyline(onScreen(m_Drawn));
  painter.setPen(QPen(Qt::yellow, 5, Qt::SolidLine, Qt::RoundCap));
  painter.drawPoints(onScreen(m_Drawn));
}

bool ContourEditor::Draw(ImagePane::Touch touch, const Vector2 & pixel, const Choice & choice)
{
  const Vector2 stored = Mapped(choice.storedToImage.inverse(), pixel);
  if ((touch == ImagePane::Press || touch == ImagePane::DoubleClick) &&
      (m_Drawn.empty() || (m_Drawn.back() - stored).norm() > 1))
  {
    m_Drawn.push_back(stored);
  }
  if (touch != ImagePane::DoubleClick || m_Drawn.size() < (choice.boundary == Boundary::Plaque ? 2 : 4))
  {
    return false;
  }
  if (!Delete(choice))
  {
    Remember();
  }
  contours.push_back({ choice.frame, choice.artery, choice.boundary, std::exchange(m_Drawn, {}) });
  std::ranges::stable_sort(contours, {}, &Contour::frame);
  return true;
}

bool ContourEditor::Correct(ImagePane::Touch touch, const Vector2 & pixel, const Choice & choice)
{
  const Vector2 stored = Mapped(choice.storedToImage.inverse(), pixel);
  if (touch == ImagePane::Press && !contours.empty())
  {
    const auto awayFrom = [&](const Contour & contour)
    {
      return contour.frame == choice.frame && contour.boundary == choice.boundary
               ? DistanceFrom(OutlineOf(contour), stored)
               : INFINITY;
    };
    const auto nearest = std::ranges::min_element(contours, {}, awayFrom);
    m_Grip.reset();
    if (awayFrom(*nearest) < 25)
    {
      // Where there is no plaque, one line stands for both. Only a drag of the lumen is to make some.
      const auto twin = std::ranges::find_if(contours,
                                             [&](const Contour & other)
                                             {
                                               return choice.boundary == Boundary::Wall &&
                                                      other.boundary == Boundary::Lumen &&
                                                      other.frame == choice.frame && other.points == nearest->points;
                                             });
      m_Grip = Grip{ static_cast<std::size_t>(nearest - contours.begin()), stored, nearest->points,
                     twin == contours.end() ? std::nullopt : std::optional<std::size_t>(twin - contours.begin()) };
      Remember();
    }
  }
  if (!m_Grip)
  {
    return false;
  }
  const auto & [index, start, points, twin] = *m_Grip;
  const double nearest = DistanceFrom(points, start);
  const double reach =
    0.35 * (std::ranges::max(points, {}, [&, &from = start](const Vector2 & point) { return (point - from).norm(); }) -
            start)
             .norm() +
    1e-6;
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    contours[index].points[i] =
      points[i] + std::exp(-std::pow(((points[i] - start).norm() - nearest) / reach, 2)) * (stored - start);
  }
  for (const std::size_t moved : { index, twin.value_or(index) })
  {
    contours[moved].points = contours[index].points;
    contours[moved].confidence = contours[moved].confidence ? std::optional(1.0) : std::nullopt;
    contours[moved].uncertaintyMm.reset();
  }
  if (touch != ImagePane::Release)
  {
    return false;
  }
  const bool changed = stored != start;
  changed ? m_Grip.reset() : Abandon();
  return changed;
}

bool ContourEditor::Delete(const Choice & choice)
{
  // A plaque curve and a lumen stand for the same thing.
  const auto isChosen = [&](const Contour & contour)
  {
    return contour.frame == choice.frame && contour.artery == choice.artery &&
           (contour.boundary == Boundary::Wall) == (choice.boundary == Boundary::Wall);
  };
  if (std::ranges::none_of(contours, isChosen))
  {
    return false;
  }
  Remember();
  std::erase_if(contours, isChosen);
  return true;
}

bool ContourEditor::SwapBranches()
{
  if (std::ranges::count(contours, Artery::Common, &Contour::artery) == std::ssize(contours))
  {
    return false;
  }
  Remember();
  for (Contour & contour : contours)
  {
    contour.artery = std::array{ Artery::Common, Artery::External, Artery::Internal }[static_cast<int>(contour.artery)];
  }
  return true;
}

void ContourEditor::Remember()
{
  constexpr std::size_t mostSteps = 100;
  m_Earlier.erase(m_Earlier.begin(), m_Earlier.begin() + (m_Earlier.size() < mostSteps ? 0 : 1));
  m_Earlier.push_back(contours);
}

bool ContourEditor::Undo()
{
  m_Grip.reset();
  if (m_Earlier.empty())
  {
    return false;
  }
  contours = std::move(m_Earlier.back());
  m_Earlier.pop_back();
  return true;
}

void ContourEditor::Replace(std::vector<Contour> others)
{
  Abandon();
  Remember();
  contours = std::move(others);
}

void ContourEditor::Abandon()
{
  m_Drawn.clear();
  if (m_Grip)
  {
    Undo();
  }
}
} // namespace sono
