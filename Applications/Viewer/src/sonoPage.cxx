#include "sonoPage.h"

#include <QFileDialog>
#include <QScrollArea>
#include <QTimer>

namespace sono
{
Page::Page(Worker & background)
  : worker(background)
  , views(new QGridLayout)
  , controls(new QFormLayout)
{
  auto * column = new QScrollArea;
  auto * inner = new QWidget;
  inner->setLayout(controls);
  column->setWidget(inner);
  column->setWidgetResizable(true);
  column->setFrameShape(QFrame::NoFrame);
  column->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
  column->setFixedWidth(310);
  views->setSpacing(3);
  auto * whole = new QHBoxLayout(this);
  whole->setContentsMargins(3, 3, 0, 3);
  whole->addLayout(views, 1);
  whole->addWidget(column);
}

void Page::AddHeading(const QString & text)
{
  AddText({}, text)->setStyleSheet("font-weight: bold; margin-top: 8px");
}

QSlider * Page::AddSlider(const QString & label, int least, int most, int value,
                          const std::function<QString(int)> & reading, const std::function<void()> & changed)
{
  auto * slider = new QSlider(Qt::Horizontal);
  auto * shown = new QLabel(reading(value));
  slider->setObjectName(label);
  slider->setRange(least, most);
  slider->setValue(value);
  shown->setFixedWidth(58);
  connect(slider, &QSlider::valueChanged, this,
          [=, this](int now)
          {
            shown->setText(reading(now));
            Attempt(changed);
          });
  auto * row = new QHBoxLayout;
  row->addWidget(slider);
  row->addWidget(shown);
  controls->addRow(label, row);
  return slider;
}

QCheckBox * Page::AddCheck(const QString & label, bool checked, const std::function<void()> & changed)
{
  auto * check = new QCheckBox(label);
  check->setObjectName(label);
  check->setChecked(checked);
  connect(check, &QCheckBox::toggled, this, [=, this] { Attempt(changed); });
  controls->addRow(check);
  return check;
}

QComboBox * Page::AddChoice(const QString & label, const QStringList & choices, const std::function<void()> & changed)
{
  auto * choice = new QComboBox;
  choice->setObjectName(label);
  choice->addItems(choices);
  connect(choice, qOverload<int>(&QComboBox::currentIndexChanged), this, [=, this] { Attempt(changed); });
  controls->addRow(label, choice);
  return choice;
}

QPushButton * Page::AddButton(const QString & label, const std::function<void()> & clicked)
{
  auto * button = new QPushButton(label);
  button->setObjectName(label);
  connect(button, &QPushButton::clicked, this, [=, this] { Attempt(clicked); });
  controls->addRow(button);
  return button;
}

void Page::PairUp()
{
  auto * row = new QHBoxLayout;
  for (const int fromEnd : { 2, 1 })
  {
    const std::unique_ptr<QLayoutItem> item(controls->takeRow(controls->rowCount() - fromEnd).fieldItem);
    row->addWidget(item->widget());
  }
  controls->addRow(row);
}

QPushButton * Page::AddSettings(const QString & title, const std::vector<FlagGroup> & flags,
                                const SettingTexts & settings,
                                const std::function<void(const SettingTexts &)> & changed)
{
  return AddButton(title + "...",
                   [=, this, &settings]
                   {
                     if (auto edited = settings; EditSettings(this, title, flags, edited))
                     {
                       changed(edited);
                     }
                   });
}

void Page::ShowCommand(const std::string & command)
{
  if (!m_Command)
  {
    AddHeading("The same as a command");
    m_Command = new QPlainTextEdit;
    m_Command->setObjectName("command");
    m_Command->setReadOnly(true);
    m_Command->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    m_Command->setFixedHeight(5 * fontMetrics().lineSpacing());
    controls->addRow(m_Command);
    m_Messages = AddText("messages");
  }
  if (m_Command->toPlainText() != TextOf(command))
  {
    m_Command->setPlainText(TextOf(command));
  }
}

void Page::ShowOutcome(const Outcome & outcome)
{
  ShowCommand(outcome.command);
  m_Messages->setText(TextOf(fmt::format("{}", fmt::join(outcome.messages, "\n\n"))));
}

QLabel * Page::AddText(const QString & name, const QString & text)
{
  auto * label = new QLabel;
  label->setObjectName(name);
  label->setTextFormat(Qt::PlainText);
  label->setWordWrap(true);
  label->setMinimumWidth(1);
  label->setText(text);
  controls->addRow(label);
  return label;
}

void Page::AddPlayer(QSlider * slider, const std::function<int()> & intervalMs, const QString & awaited)
{
  auto * timer = new QTimer(this);
  timer->callOnTimeout(this,
                       [=, this]
                       {
                         if (!worker.Awaits(this, awaited))
                         {
                           slider->setValue(slider->value() < slider->maximum() ? slider->value() + 1 : 0);
                         }
                         timer->setInterval(intervalMs());
                       });
  const auto toggle = [=]
  {
    if (timer->isActive())
    {
      timer->stop();
    }
    else
    {
      timer->start(intervalMs());
    }
  };
  AddButton("Play", toggle)->setCheckable(true);
}

std::optional<Path> Page::AskWhereToSave(const QString & title, const QString & suggestion, const QString & filter)
{
  QFileDialog dialog(this, title, suggestion, filter);
  dialog.setAcceptMode(QFileDialog::AcceptSave);
  dialog.setDefaultSuffix(QFileInfo(suggestion).suffix());
  return dialog.exec() == QDialog::Accepted ? std::optional<Path>(dialog.selectedFiles().front().toStdString())
                                            : std::nullopt;
}

bool Page::Attempt(const std::function<void()> & action)
{
  try
  {
    action();
    return true;
  }
  catch (const std::exception & error)
  {
    worker.onFault(error.what());
    return false;
  }
}
} // namespace sono
