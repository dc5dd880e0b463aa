#pragma once

#include "sonoImagePane.h"
#include "sonoSweepDocument.h"

namespace sono
{
/** Two, four or six cardiac cycles side by side, in phase. */
class CyclesPage : public Page
{
public:
  CyclesPage(Worker & background, SweepDocument document)
    : Page(background)
    , m_Document(std::move(document))
  {
    for (int pane = 0; pane < 6; ++pane)
    {
      views->addWidget(m_Panes[pane] = new ImagePane(QString("cycle %1").arg(pane)));
    }
    const auto draw = [this] { Draw(); };
    m_Count = AddChoice("Side by side", { "2", "4", "6" }, draw);
    m_First = AddSlider(
      "From cycle", 0, static_cast<int>(m_Document.cycles.size()) - 1, 0,
      [](int cycle) { return QString::number(cycle + 1); }, draw);
    m_Phase = AddSlider(
      "Phase", 0, 24, 0, [](int step) { return QString("%1 %").arg(4 * step); }, draw);
    AddPlayer(m_Phase, [] { return 40; });
    Draw();
  }

private:
  void Draw()
  {
    const int count = m_Count->currentText().toInt();
    const int columns = count == 6 ? 3 : 2;
    for (int pane = 0; pane < 6; ++pane)
    {
      views->addWidget(m_Panes[pane], pane / columns, pane % columns);
      m_Panes[pane]->setVisible(pane < count);
      m_Panes[pane]->SetImage({}, std::nullopt, "No more cycles");
      if (const std::size_t cycle = m_First->value() + pane; pane < count && cycle < m_Document.cycles.size())
      {
        const auto & frames = m_Document.cycles[cycle];
        const std::size_t frame = frames[frames.size() * m_Phase->value() / 25];
        m_Panes[pane]->SetImage(ImageOf(*m_Document.posed, frame), m_Document.pixelMm,
                                QString("Cycle %1, frame %2").arg(cycle + 1).arg(frame));
      }
    }
  }

  SweepDocument m_Document;
  std::array<ImagePane *, 6> m_Panes = {};
  QComboBox * m_Count = nullptr;
  QSlider * m_First = nullptr;
  QSlider * m_Phase = nullptr;
};
} // namespace sono
