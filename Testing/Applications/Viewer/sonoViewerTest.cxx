#include "sonoCalibrationScans.h"
#include "sonoContourFile.h"
#include "sonoHeartbeat.h"
#include "sonoImagePane.h"
#include "sonoMainWindow.h"
#include "sonoMeshFile.h"
#include "sonoPictureFile.h"
#include "sonoPlotPane.h"
#include "sonoReplay.h"
#include "sonoResultFiles.h"
#include "sonoScenePane.h"
#include "sonoScenes.h"
#include "sonoSimulateScan.h"
#include "sonoSweepFile.h"
#include "sonoSweepSimulator.h"
#include "sonoTesting.h"
#include "sonoTracking.h"
#include "sonoVolumeFile.h"

#include <QAbstractButton>
#include <QApplication>
#include <QDialogButtonBox>
#include <QElapsedTimer>
#include <QFileDialog>
#include <QLineEdit>
#include <QMessageBox>
#include <QMimeData>
#include <QProgressBar>
#include <QSurfaceFormat>
#include <QTest>
#include <QTimer>

#include <gtest/gtest-spi.h>

#include <thread>

namespace sono
{
namespace
{
/** A real window on an X server, worked by mouse and keyboard. */
class Viewer : public testing::Test
{
protected:
  static void SetUpTestSuite()
  {
    static std::string name = "tests";
    static std::array words{ name.data() };
    static int count = 1;
    QSurfaceFormat::setDefaultFormat(QVTKOpenGLNativeWidget::defaultFormat());
    s_Application = std::make_unique<QApplication>(count, words.data());
  }
  static void TearDownTestSuite() { s_Application.reset(); }

  Viewer()
  {
    window.resize(1100, 800);
    window.show();
    EXPECT_TRUE(QTest::qWaitForWindowExposed(&window));
    QObject::connect(&m_Watch, &QTimer::timeout, [this] { DismissStuckDialog(); });
    m_Watch.start(100);
    m_SinceNoDialog.start();
  }

  static bool Eventually(const std::function<bool()> & holds) { return QTest::qWaitFor(holds, 60'000); }
  void Settle()
  {
    EXPECT_TRUE(Eventually([&] { return !window.IsBusy(); }));
    QTest::qWait(30);
  }
  void Open(const std::vector<Path> & paths)
  {
    window.Open(paths);
    Settle();
  }

  template <typename Widget = QWidget>
  Widget & Find(const QString & name)
  {
    auto * found =
      dynamic_cast<Widget *>(window.CurrentPage() ? window.CurrentPage()->findChild<QWidget *>(name) : nullptr);
    return found ? *found : throw Error("There is no {}. {}", name.toStdString(), window.Fault().toStdString());
  }
  std::string TextIn(const QString & name) { return Find<QLabel>(name).text().toStdString(); }
  void Click(const QString & name) { QTest::mouseClick(&Find(name), Qt::LeftButton, {}, { 8, 10 }); }
  QPoint At(const QString & pane, double column, double row)
  {
    return Find<ImagePane>(pane).Placement().map(QPointF(column, row)).toPoint();
  }

  void Drag(const QString & pane, Qt::MouseButton button, const QPoint & from, const QPoint & to)
  {
    QTest::mousePress(&Find(pane), button, {}, from);
    QTest::mouseRelease(&Find(pane), button, {}, to);
  }

  /** Answers the next dialog: a question by a button, a file dialog by a name. */
  void Answer(QMessageBox::StandardButton button, const Path & file = {})
  {
    QTimer::singleShot(50, &window,
                       [=, this]
                       {
                         if (auto * question = dynamic_cast<QMessageBox *>(QApplication::activeModalWidget()))
                         {
                           if (!file.empty())
                           {
                             Answer(button, file);
                           }
                           QTest::mouseClick(question->button(button), Qt::LeftButton);
                         }
                         else if (auto * dialog = dynamic_cast<QFileDialog *>(QApplication::activeModalWidget()))
                         {
                           // Typing would open the list of completions whenever the dialog's thread has read a
                           // folder, and an open list takes the Return key for itself.
                           dialog->findChild<QLineEdit *>("fileNameEdit")->setText(file.c_str());
                           QTest::mouseClick(dialog->findChild<QDialogButtonBox *>()->button(QDialogButtonBox::Save),
                                             Qt::LeftButton);
                         }
                         else
                         {
                           Answer(button, file);
                         }
                       });
  }

  /** Types into the dialog that a button opens. */
  void Set(const QString & button, const std::map<QString, QString> & texts)
  {
    QTimer::singleShot(0, &window,
                       [=]
                       {
                         auto * dialog = static_cast<QDialog *>(QApplication::activeModalWidget());
                         for (const auto & [flag, text] : texts)
                         {
                           dialog->findChild<QLineEdit *>(flag)->setText(text);
                         }
                         dialog->accept();
                       });
    Click(button);
    Settle();
  }

  /** Runs the last command that the tab shows, in the folder. */
  void Repeat(const std::string & moreFlags)
  {
    const auto command = Find<QPlainTextEdit>("command").toPlainText().section('\n', -1).toStdString();
    const auto line = fmt::format("cd '{}' && timeout 120 '{}' {} {}", (folder / "").string(), SONOWEAVE_PROGRAM,
                                  command.substr(command.find(' ')), moreFlags);
    EXPECT_EQ(std::system(line.c_str()), 0) << line;
  }

  /** What a volume's tab shows: its size, a value and a slice. */
  auto ShownVolume() { return std::tuple(TextIn("size"), TextIn("readout"), Find<ImagePane>("slice z").Image()); }

  void WriteScan(const SimulateOptions & options)
  {
    Context context;
    WriteSimulation(SimulateScan("carotid", options, context), folder / "", std::nullopt, [](double) {});
  }

  /** A ball of 200 with a radius of 8 mm, then of 6 mm, in voxels of 0.5 mm. */
  Path WriteBalls()
  {
    std::vector<Volume::ConstPointer> phases;
    for (const double radius : { 16, 12 })
    {
      const auto volume = MakeVolume({ { 41, 41, 41 }, Vector3::Constant(0.5) });
      ForEachVoxel(Grid::Of(*volume), [&](const Index3 & index, std::size_t offset)
                   { VoxelsOf(*volume)[offset] = (index - 20).matrix().cast<double>().norm() < radius ? 200 : 0; });
      phases.emplace_back(volume);
    }
    WritePhases(phases, folder / "balls.nrrd");
    return folder / "balls.nrrd";
  }

  static Sweep::Pointer Scan(SimulationOptions options)
  {
    const auto simulator = SweepSimulator::New();
    simulator->SetOptions(std::move(options));
    simulator->Update();
    auto sweep = simulator->GetOutput()->Copy();
    AttachTracking(*sweep, { .calibration = simulator->GetCalibration() });
    if (const auto heart = simulator->GetHeartbeat())
    {
      sweep->EditRecording().ecg = SampleEcg(*heart, simulator->GetDurationS(), 250);
    }
    return sweep;
  }

  static inline std::unique_ptr<QApplication> s_Application;
  TemporaryFolder folder;
  MainWindow window;
  int dialogLimitMs = 30'000;

private:
  /** A dialog runs an event loop of its own, in which a test would wait for ever. */
  void DismissStuckDialog()
  {
    auto * dialog = dynamic_cast<QDialog *>(QApplication::activeModalWidget());
    if (dialog && !m_SinceNoDialog.hasExpired(dialogLimitMs))
    {
      return;
    }
    m_SinceNoDialog.start();
    if (dialog)
    {
      ADD_FAILURE() << "Nothing answered the dialog: " << dialog->windowTitle().toStdString();
      dialog->reject();
    }
  }

  QTimer m_Watch;
  QElapsedTimer m_SinceNoDialog;
};
} // namespace

TEST_F(Viewer, SlicesAreLinkedAndMeasureInMillimetres)
{
  Open({ WriteBalls() });
  QTest::mouseClick(&Find("slice z"), Qt::LeftButton, {}, At("slice z", 34, 20));
  EXPECT_EQ(TextIn("readout"), "At 17.0, 10.0, 10.0 mm: 200");
  EXPECT_EQ(qGray(Find<ImagePane>("slice x").Image().pixel(20, 8)), 0);
  Drag("slice z", Qt::RightButton, At("slice z", 4, 20), At("slice z", 36, 20));
  EXPECT_NEAR(Find<ImagePane>("slice z").MeasuredLength().value(), 16, 0.1);
  QTest::keyClick(&Find("Phase"), Qt::Key_Right);
  EXPECT_THAT(TextIn("readout"), testing::EndsWith(": 0"));
  QTest::keyClick(&Find("Turn z"), Qt::Key_End);
  EXPECT_THAT(TextIn("readout"), HasSubstr("10.0, 17.0, 10.0"));
}

TEST_F(Viewer, TheSurfaceIsDrawnAndExported)
{
  Open({ WriteBalls() });
  Click("Isosurface");
  Settle();
  const QImage picture = Find<ScenePane>("scene").grabFramebuffer();
  const QColor middle = picture.pixelColor(picture.rect().center());
  EXPECT_GT(middle.red(), middle.blue() + 20);
  Answer(QMessageBox::Save, folder / "ball.stl");
  Click("Export the surface...");
  EXPECT_NEAR(ReadMesh(folder / "ball.stl").VolumeMm3(), 4 * std::numbers::pi / 3 * 512, 100);
}

TEST_F(Viewer, ADialogThatNothingAnswersFailsItsTestInsteadOfHanging)
{
  Open({ WriteBalls() });
  Click("Isosurface");
  Settle();
  dialogLimitMs = 200;
  EXPECT_NONFATAL_FAILURE(Click("Export the surface..."), "Export the surface");
}

TEST_F(Viewer, ABadFileThatIsDroppedGivesAMessage)
{
  QMimeData data;
  data.setUrls({ QUrl::fromLocalFile(folder.Write("<b>bad.mha", "nonsense").c_str()) });
  QDragEnterEvent entering({ 50, 50 }, Qt::CopyAction, &data, Qt::LeftButton, {});
  QDropEvent dropping({ 50, 50 }, Qt::CopyAction, &data, Qt::LeftButton, {});
  QApplication::sendEvent(&window, &entering);
  QApplication::sendEvent(&window, &dropping);
  Settle();
  EXPECT_THAT(window.Fault().toStdString(), HasSubstr("<b>bad.mha"));
  EXPECT_EQ(window.CurrentPage(), nullptr);
}

TEST_F(Viewer, ADrawnContourChangesTheMeasuresAndIsNotLost)
{
  const auto sweep = Scan({ .scene = CarotidScene({}),
                            .probe = { .columns = 150, .rows = 130, .pixelMm = 0.2 },
                            .motion = { .motion = Motion::Linear },
                            .frames = 50 });
  WriteSweep(*sweep, folder / "sweep.mha");
  Open({ folder / "sweep.mha" });
  QTest::keyClick(&Find("Frame"), Qt::Key_Home);
  for (int step = 0; step < 8; ++step)
  {
    QTest::keyClick(&Find("Frame"), Qt::Key_Right);
  }
  QTest::keyClick(&Find("Tool"), Qt::Key_Down);
  QTest::mouseClick(&Find("frame"), Qt::LeftButton, {}, At("frame", 75, 75));
  Settle();
  EXPECT_THAT(TextIn("measures"), testing::ContainsRegex("Local, by area, %: [0-4]\\."));

  // A lumen of 1.9 mm radius in a wall of 3.8 mm. In one frame alone, smoothing leaves less than 50 %.
  QTest::keyClick(&Find("Tool"), Qt::Key_Up);
  QTest::keyClick(&Find("Boundary"), Qt::Key_Down);
  for (int point = 0; point < 8; ++point)
  {
    const QPoint place =
      At("frame", 75 + 9.5 * std::cos(Radians(45 * point)), 75 + 9.5 * std::sin(Radians(45 * point)));
    point < 7 ? QTest::mouseClick(&Find("frame"), Qt::LeftButton, {}, place)
              : QTest::mouseDClick(&Find("frame"), Qt::LeftButton, {}, place);
  }
  Settle();
  const auto drawn = TextIn("measures");
  EXPECT_THAT(drawn, testing::ContainsRegex("by diameter, %: [1-4][0-9]"));
  QTest::keyClick(&Find("Tool"), Qt::Key_Down);
  Drag("frame", Qt::LeftButton, At("frame", 84.5, 75), At("frame", 90, 75));
  Settle();
  EXPECT_NE(TextIn("measures"), drawn);
  Click("Undo");
  Settle();
  EXPECT_EQ(TextIn("measures"), drawn);
  QTest::mouseClick(&Find("profile"), Qt::LeftButton, {}, Find<PlotPane>("profile").Placement().map(QPoint(20, 0)));
  EXPECT_GT(Find<QSlider>("Frame").value(), 33);

  Answer(QMessageBox::Cancel);
  EXPECT_FALSE(window.close());
  Answer(QMessageBox::Save, folder / "contours.csv");
  EXPECT_TRUE(window.close());
  EXPECT_THAT(ParseContourTable("", folder.Read("contours.csv")),
              Contains(testing::Field(&Contour::points, testing::SizeIs(8))));
}

TEST_F(Viewer, GatesAndCompoundsAsTheCommandThatItShows)
{
  WriteScan({ .spacingMm = 2,
              .pixelSizeMm = 0.5,
              .size = Eigen::Vector2i(40, 50),
              .frames = std::array{ 300, 300 },
              .extent = 6,
              .heartRate = 60 });
  Plane importance(40, 50, 255);
  std::fill_n(importance.values.begin(), 40 * 10, 0);
  WritePicture(importance, folder / "importance.png");
  auto configuration = folder.Read("probe.xml");
  configuration.insert(configuration.rfind("</"),
                       R"(<VolumeReconstruction OutputSpacing="0.7 0.7 0.7" Interpolation="LINEAR"
    SkipInterval="2" CompoundingMode="IMPORTANCE_MASK" ImportanceMaskFilename="importance.png"/>)");
  Open({ folder / "sweep.igs.mha", folder.Write("plus.xml", configuration), folder / "ecg.csv" });
  EXPECT_THAT(TextIn("about"), HasSubstr(" 150 have a pose"));

  Set("Input and gating...", { { "gate-delay", "late" } });
  EXPECT_THAT(window.Fault().toStdString(), HasSubstr("[Gate delay] is \"late\""));
  // Ten seconds at 60 beats a minute.
  Set("Input and gating...", { { "gate-delay", "200" } });
  EXPECT_THAT(TextIn("about"), testing::ContainsRegex(" (8|9|10) have a pose"));

  Set("Volume settings...", { { "fill", "auto" } });
  Click("Compound");
  Settle();
  const auto shown = ShownVolume();
  EXPECT_THAT(TextIn("size"), HasSubstr("voxels of 0.7 mm"));
  Repeat("--type float");
  Open({ folder / "volume.nrrd" });
  EXPECT_EQ(ShownVolume(), shown);
}

TEST_F(Viewer, FusesTwoSweepsAndShowsHowTheyCross)
{
  WriteScan({ .spacingMm = 2,
              .stenosisPercent = 60,
              .calcified = true,
              .pixelSizeMm = 0.15,
              .orthogonal = true,
              .frames = std::array{ 9, 8 } });
  Open({ folder / "longitudinal", folder / "transversal" });
  Click("Fuse with...");
  Settle();
  EXPECT_THAT(window.Fault().toStdString(), HasSubstr("Pass [Pixel size"));
  Set("Fusion settings...", { { "pixel-size", "0.15" }, { "spacing", "0.5" } });

  // Both frames show the same tissue along the line in which they cross.
  const auto & profiles = Find<PlotPane>("profiles").Shown().series;
  PairMoments greys;
  for (std::size_t i = 0; i < profiles.at(0).points.size(); ++i)
  {
    greys.Add(profiles[0].points[i].y(), profiles[1].points[i].y());
  }
  EXPECT_GT(greys.Count(), 100);
  EXPECT_GT(greys.Correlation(), 0.6);

  Click("Show the volume");
  const auto shown = ShownVolume();
  Repeat("--type float");
  Open({ folder / "volume.nrrd" });
  EXPECT_EQ(ShownVolume(), shown);
}

TEST_F(Viewer, MeasuresAsTheCommandThatItShows)
{
  WriteScan({ .spacingMm = 2, .stenosisPercent = 50, .pixelSizeMm = 0.2, .frames = std::array{ 50, 50 } });
  Open({ folder / "sweep.igs.mha", folder / "probe.xml" });
  Set("Vessel settings...", { { "boundary-error", "0.3" } });
  Click("Find the artery");
  Settle();
  Answer(QMessageBox::Save, folder / "mine.csv");
  Click("Save contours...");
  Settle();
  const auto measures = TextIn("measures");
  EXPECT_THAT(measures, testing::ContainsRegex("NASCET, %: [45][0-9]"));
  Repeat("");
  Open({ folder / "vessel" });
  EXPECT_EQ(TextIn("measures"), measures);
}

TEST_F(Viewer, CapturesAndRecordsAReplay)
{
  const auto sweep = Scan({ .scene = CarotidScene({}),
                            .probe = { .columns = 40, .rows = 50, .pixelMm = 0.5 },
                            .motion = { .motion = Motion::Linear, .extent = 3 },
                            .frames = 300,
                            .beatsPerMinute = 100 });
  IgtlServer server("127.0.0.1", 0);
  window.OpenLive(QString("127.0.0.1:%1").arg(server.Port()));
  const std::jthread replay(
    [&](const std::stop_token & stop)
    {
      ErrorOf(
        [&]
        {
          Replay(*sweep, server, { .speed = 2, .loop = true },
                 [&](double)
                 {
                   if (stop.stop_requested())
                   {
                     throw Error("Done.");
                   }
                 });
        });
    });
  const auto capture = [&](const char * count)
  {
    return Eventually(
      [&]
      {
        if (TextIn("status").starts_with(count))
        {
          return true;
        }
        Click("Capture");
        QTest::qWait(300);
        return false;
      });
  };
  ASSERT_TRUE(capture("Captures: 2"));
  const QColor bar = Find<QProgressBar>("stillness").palette().color(QPalette::Highlight);
  EXPECT_GT(bar.green(), bar.red());
  Click("Delete last");
  ASSERT_TRUE(Eventually([&] { return TextIn("status").starts_with("Captures: 1"); }));

  Answer(QMessageBox::Save, folder / "study.h5");
  Click("Record...");
  EXPECT_TRUE(Eventually(
    [&]
    {
      return Find<QPushButton>("Record...").text().contains(QRegExp("\\d\\d frames")) &&
             Find<ScenePane>("scene").Has("volume");
    }));
  Click("Record...");
  ASSERT_TRUE(Eventually([&] { return TextIn("status").find("Recorded") != std::string::npos; }));
  EXPECT_GE(ReadSweep(folder / "study.h5")->frames.size(), 10U);

  Click("Compare cycles");
  EXPECT_FALSE(Find<ImagePane>("cycle 0").Image().isNull());
  Answer(QMessageBox::Save, folder / "captures.h5");
  EXPECT_TRUE(window.close());
  EXPECT_NEAR(ReadSweep(folder / "captures.h5")->frames.size(), 18, 2);
}
} // namespace sono
