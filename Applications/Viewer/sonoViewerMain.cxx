#include "sonoMainWindow.h"
#include "sonoText.h"
#include "sonoVersion.h"

#include <QApplication>
#include <QCommandLineParser>
#include <QFileInfo>
#include <QSurfaceFormat>
#include <QTimer>
#include <QVTKOpenGLNativeWidget.h>

#include <iostream>

namespace
{
int Fail(int status, const QString & message)
{
  std::cerr << "error: " << message.toStdString() << '\n';
  return status;
}

/** Waits until the window has been idle for a moment, since one job may start the next. */
void SaveWhenIdle(sono::MainWindow & window, const QString & path, int idleTicks)
{
  auto * timer = new QTimer(&window);
  timer->callOnTimeout(&window,
                       [=, &window, idle = 0]() mutable
                       {
                         idle = window.IsBusy() && idleTicks < 10 ? 0 : idle + 1;
                         if (idle == idleTicks)
                         {
                           QApplication::exit(
                             window.Fault().isEmpty() && window.SavePicture(path) ? 0 : Fail(1, window.Fault()));
                         }
                       });
  timer->start(100);
}
} // namespace

int main(int count, char ** words) // NOLINT(bugprone-exception-escape): the window catches what its work throws
{
  QStringList arguments;
  std::copy_n(words, count, std::back_inserter(arguments));
  QCommandLineParser parser;
  parser.setApplicationDescription(
    "Shows volumes, sweeps, studies and vessel folders. A PLUS configuration, or a table of poses, contours or an ECG, "
    "goes with the sweep before it.\nExample: sonoweave-view sweep.igs.mha probe.xml");
  parser.addPositionalArgument("FILE", "What to open.", "[FILE...]");
  parser.addOptions({ { "pixel-size", "For sweeps that do not say it.", "MM" },
                      { "source", "Watch this OpenIGTLink server. FILE is then its calibration.", "HOST:PORT" },
                      { "fuse", "Fuse the two FILEs: a transversal and a longitudinal sweep." },
                      { "screenshot", "Draw the window, save it and exit.", "OUT.png" },
                      { "force", "Replace that picture if it exists." },
                      { { "h", "help" }, "Show this help." },
                      { "version", "Print the version." } });
  if (!parser.parse(arguments))
  {
    return Fail(2, parser.errorText());
  }
  if (parser.isSet("help") || parser.isSet("version"))
  {
    const QCoreApplication forItsName(count, words);
    std::cout << (parser.isSet("help") ? parser.helpText().toStdString()
                                       : std::string("sonoweave-view ") + sono::version + "\n");
    return 0;
  }
  const auto pixelMm = sono::ParseNumber(parser.value("pixel-size").toStdString());
  if (parser.isSet("pixel-size") && !(pixelMm > 0 && pixelMm < 100))
  {
    return Fail(2, "--pixel-size must be a number of millimetres above 0.");
  }
  if (parser.isSet("fuse") && (parser.positionalArguments().size() != 2 || parser.isSet("source")))
  {
    return Fail(2, "--fuse takes two sweeps, and no --source.");
  }
  if (parser.isSet("screenshot") && QFileInfo::exists(parser.value("screenshot")) && !parser.isSet("force"))
  {
    return Fail(1, parser.value("screenshot") + " exists. Pass --force to replace it.");
  }
  if (qEnvironmentVariableIsEmpty("DISPLAY") && qEnvironmentVariableIsEmpty("WAYLAND_DISPLAY"))
  {
    return Fail(1, "There is no display. Run it under xvfb-run, or use --report of the commands.");
  }

  QSurfaceFormat::setDefaultFormat(QVTKOpenGLNativeWidget::defaultFormat());
  const QApplication application(count, words);
  // Qt takes over the user's locale, with which libraries would write decimal commas.
  std::setlocale(LC_NUMERIC, "C");
  QApplication::setStyle("Fusion");
  sono::MainWindow window;
  window.show();
  std::vector<sono::Path> paths;
  for (const QString & name : parser.positionalArguments())
  {
    paths.emplace_back(name.toStdString());
  }
  parser.isSet("source") ? window.OpenLive(parser.values("source").join(' '), { paths, pixelMm })
  : parser.isSet("fuse") ? window.OpenFusion(paths[0], paths[1], pixelMm)
                         : window.Open(paths, pixelMm);
  if (parser.isSet("screenshot"))
  {
    SaveWhenIdle(window, parser.value("screenshot"), parser.isSet("source") ? 40 : 4);
  }
  return QApplication::exec();
}
