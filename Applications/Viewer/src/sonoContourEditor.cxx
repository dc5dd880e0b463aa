#include "sonoContourEditor.h"
#include "sonoColours.h"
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
      const QColor colour = contour.boundary == Boundary::Wall ? colours::wall : colours::lumen;
      const bool isDoubtful = contour.confidence.value_or(1) < doubtfulConfidence;
      painter.setPen(QPen(colour, 1.5, isDoubtful ? Qt::DashLine : Qt::SolidLine));
      painter.drawPolyline(line);
      if (contour.boundary == Boundary::Wall)
      {
        constexpr double width = 34, height = 17, gap = 4; // in pixels of the screen, for three letters
        const QRectF label(line.boundingRect().center().x() - width / 2, line.boundingRect().top() - (height + gap),
                           width, height);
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
  const bool isClick = touch == ImagePane::Press || touch == ImagePane::DoubleClick;
  const bool isNewPixel = m_Drawn.empty() || (m_Drawn.back() - stored).norm() > 1;
  if (isClick && isNewPixel)
  {
    m_Drawn.push_back(stored);
  }
  const std::size_t fewestPoints = choice.boundary == Boundary::Plaque ? 2 : 4; // as the model needs them
  if (touch != ImagePane::DoubleClick || m_Drawn.size() < fewestPoints)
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
    constexpr double gripPixels = 25; // of the frame; a click need not hit the line
    if (awayFrom(*nearest) < gripPixels)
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
  // The nearest point follows the drag fully, and the others by a Gaussian of how much further away they are.
  constexpr double reachShare = 0.35; // of the distance to the contour's far side, which then stays put
  constexpr double tinyPixels = 1e-6; // for a contour that is one point
  const auto fromStart = [&from = start](const Vector2 & point) { return (point - from).norm(); };
  const double nearest = DistanceFrom(points, start);
  const double reach = reachShare * fromStart(std::ranges::max(points, {}, fromStart)) + tinyPixels;
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    const double share = std::exp(-std::pow((fromStart(points[i]) - nearest) / reach, 2));
    contours[index].points[i] = points[i] + share * (stored - start);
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
  if (changed)
  {
    m_Grip.reset();
  }
  else
  {
    Abandon();
  }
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
    if (contour.artery != Artery::Common)
    {
      contour.artery = contour.artery == Artery::Internal ? Artery::External : Artery::Internal;
    }
  }
  return true;
}

void ContourEditor::Remember()
{
  constexpr std::size_t mostSteps = 100;
  if (m_Earlier.size() >= mostSteps)
  {
    m_Earlier.erase(m_Earlier.begin());
  }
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
