#pragma once

#include <QColor>

/** Sky blue and orange, which colour-blind readers can tell apart too. */
namespace sono::colours
{
inline const QColor blue(86, 180, 233);
inline const QColor orange(240, 170, 20);

inline const QColor wall = blue;
inline const QColor lumen = orange;
} // namespace sono::colours
