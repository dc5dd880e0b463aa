#pragma once

#include "sonoContour.h"
#include "sonoImagePane.h"

namespace sono
{
/** Draws a frame's contours, and changes them under the mouse. Places are the pixels that the pane shows. */
class ContourEditor
{
public:
  struct Choice
  {
    std::size_t frame;
    Artery artery;
    Boundary boundary;
    Pose storedToImage;
  };

  void Paint(QPainter & painter, const QTransform & placement, const Choice & choice) const;

  /** A click adds a point, and a double click ends the contour. These return whether the contours have changed. */
  bool Draw(ImagePane::Touch touch, const Vector2 & pixel, const Choice & choice);
  /** Drags the nearest contour of the chosen boundary; the points nearby follow. */
  bool Correct(ImagePane::Touch touch, const Vector2 & pixel, const Choice & choice);
  bool Delete(const Choice & choice);
  bool SwapBranches();
  bool Undo();
  void Replace(std::vector<Contour> others);
  /** Drops a contour that is half drawn, and puts back one that is being dragged. */
  void Abandon();

  std::vector<Contour> contours;

private:
  struct Grip
  {
    std::size_t contour;
    Vector2 start;
    std::vector<Vector2> points;
    std::optional<std::size_t> twin; // the other boundary, if it is the same line
  };
  void Remember();

  std::vector<std::vector<Contour>> m_Earlier;
  std::vector<Vector2> m_Drawn;
  std::optional<Grip> m_Grip;
};
} // namespace sono
