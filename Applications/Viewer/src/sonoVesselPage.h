#pragma once

#include "sonoPage.h"
#include "sonoVesselView.h"

namespace sono
{
/** The folder that `vessel` wrote. */
class VesselPage : public Page
{
public:
  VesselPage(Worker & background, const std::shared_ptr<const VesselFolder> & vessel)
    : Page(background)
    , m_Scene(new ScenePane)
    , m_View(*m_Scene)
  {
    views->addWidget(m_Scene, 0, 0, 1, 2);
    views->addWidget(m_View.profile, 1, 0);
    views->addWidget(m_View.section, 1, 1);
    views->setRowStretch(0, 3);
    views->setRowStretch(1, 2);
    views->setColumnStretch(0, 3);
    views->setColumnStretch(1, 2);
    AddHeading("Measures, with 95 % intervals");
    AddText("measures", SummaryOf(*vessel));
    AddHeading("3-D");
    m_Opacity = AddSlider(
      "Wall", 0, 100, 24, [](int value) { return QString("%1 %").arg(value); },
      [this] { m_Scene->SetOpacity("wall", m_Opacity->value() / 100.0); });
    AddText({}, "Click the profile to see a section. To correct contours, open the sweep with contours.csv.");
    m_View.Show(vessel);
    m_View.LookAtIt();
  }

private:
  ScenePane * m_Scene;
  VesselView m_View;
  QSlider * m_Opacity = nullptr;
};
} // namespace sono
