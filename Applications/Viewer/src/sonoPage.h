#pragma once

#include "sonoRequest.h"
#include "sonoWorker.h"

#include <QCheckBox>
#include <QComboBox>
#include <QFormLayout>
#include <QLabel>
#include <QPlainTextEdit>
#include <QPushButton>
#include <QSlider>
#include <optional>

namespace sono
{
inline QString TextOf(const std::string & text)
{
  return QString::fromStdString(text);
}

/** Files that add to a sweep. */
struct Companions
{
  std::vector<Path> files = {};
  std::optional<double> pixelMm = std::nullopt;
};

/** One tab: views, and a column of controls beside them. Controls are named as they are labelled. */
class Page : public QWidget
{
public:
  explicit Page(Worker & background);

  /** What closing would lose, or nothing. */
  virtual QString Unsaved() const { return {}; }
  /** False if the user gave up, or it failed. */
  virtual bool Save() { return true; }
  /** False if the page has no use for them. */
  virtual bool Adopt(const Companions &) { return false; }

  /** At the foot of the controls, where it can be copied. */
  void ShowCommand(const std::string & command);
  /** The same, with the job's messages. */
  void ShowOutcome(const Outcome & outcome);

  std::function<void(Page *, const QString &)> openPage;
  std::function<std::vector<Page *>()> allPages;

protected:
  void AddHeading(const QString & text);
  QSlider * AddSlider(const QString & label, int least, int most, int value,
                      const std::function<QString(int)> & reading, const std::function<void()> & changed);
  QCheckBox * AddCheck(const QString & label, bool checked, const std::function<void()> & changed);
  QComboBox * AddChoice(const QString & label, const QStringList & choices, const std::function<void()> & changed);
  QPushButton * AddButton(const QString & label, const std::function<void()> & clicked);
  /** Puts the last two controls side by side. */
  void PairUp();
  /** A button for a dialog of these flags. `changed` gets the new settings. */
  QPushButton * AddSettings(const QString & title, const std::vector<FlagGroup> & flags, const SettingTexts & settings,
                            const std::function<void(const SettingTexts &)> & changed);
  /** It never takes its text for markup. */
  QLabel * AddText(const QString & name, const QString & text = {});
  /** A button that steps the slider round and round. It waits for the job of that label. */
  void AddPlayer(QSlider * slider, const std::function<int()> & intervalMs, const QString & awaited = {});

  std::optional<Path> AskWhereToSave(const QString & title, const QString & suggestion, const QString & filter);
  /** Shows a failure as a message. */
  bool Attempt(const std::function<void()> & action);

  Worker & worker;
  QGridLayout * views;
  QFormLayout * controls;

private:
  QPlainTextEdit * m_Command = nullptr;
  QLabel * m_Messages = nullptr;
};
} // namespace sono
