#pragma once

#include "sonoMesh.h"
#include "sonoSweep.h"
#include "sonoVolume.h"

#include <QColor>
#include <QVTKOpenGLNativeWidget.h>
#include <vtkNew.h>
#include <vtkSmartPointer.h>

namespace sono
{
/** The 3-D view. Things in it have names, and a new one replaces the old one of its name. */
class ScenePane : public QVTKOpenGLNativeWidget
{
public:
  ScenePane();
  ~ScenePane() override;

  /** With values, it has the heat colours, and a legend up to `mostMm`. */
  void SetSurface(const std::string & name, const Mesh & mesh, const QColor & colour,
                  std::span<const float> valuesMm = {}, double mostMm = 1);
  void SetLines(const std::string & name, const std::vector<std::vector<Vector3>> & lines, const QColor & colour);
  /** Black is see-through if `cutOut`. */
  void SetPicture(const std::string & name, const QImage & image, const Pose & pixelToWorld, bool cutOut = false);
  /** Rendered through, the more opaque the brighter. */
  void SetVolume(const std::string & name, const Volume & volume, std::pair<float, float> range);
  void SetOpacity(const std::string & name, double opacity);
  /** All whose names start so. */
  void Remove(const std::string & start);
  bool Has(const std::string & name) const;

  /** A box with handles, outside of which surfaces and volumes are hidden. */
  void SetClipBox(const std::optional<Box> & box);
  /** Shows everything, from the side of this direction and with depth downwards. */
  void LookAtAll(const Vector3 & along = Vector3::UnitZ(), const Vector3 & down = Vector3::UnitY(), double zoom = 1.1);

protected:
  void resizeEvent(QResizeEvent * event) override;

private:
  struct Parts;
  void Redraw();
  void Clip();
  std::unique_ptr<Parts> m_Parts;
};
} // namespace sono
