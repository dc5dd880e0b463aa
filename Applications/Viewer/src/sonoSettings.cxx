#include "sonoSettings.h"
#include "sonoPage.h"

#include <QDialog>
#include <QDialogButtonBox>
#include <QLineEdit>
#include <QScrollArea>
#include <QTabWidget>

namespace sono
{
namespace
{
/** From gate-delay to Gate delay. */
std::string LabelOf(std::string flag)
{
  std::ranges::replace(flag, '-', ' ');
  return ToUpper(flag.substr(0, 1)) + flag.substr(1);
}

std::vector<FlagGroup> FlagsWhere(std::string_view command, const std::function<bool(const Flag &)> & wanted)
{
  auto groups = CommandNamed(command).flags;
  std::ranges::for_each(groups, [&](FlagGroup & group) { std::erase_if(group.flags, std::not_fn(wanted)); });
  std::erase_if(groups, [](const FlagGroup & group) { return group.flags.empty(); });
  return groups;
}

QWidget * ControlFor(const Flag & flag, const SettingTexts & settings)
{
  const auto set = settings.find(flag.name);
  if (flag.value.empty())
  {
    auto * check = new QCheckBox;
    check->setChecked(set != settings.end());
    return check;
  }
  auto * edit = new QLineEdit(set == settings.end() ? "" : TextOf(set->second));
  edit->setPlaceholderText(TextOf(flag.value));
  return edit;
}

QWidget * FormFor(const FlagGroup & group, const SettingTexts & settings)
{
  auto * inner = new QWidget;
  auto * form = new QFormLayout(inner);
  for (const Flag & flag : group.flags)
  {
    QWidget * control = ControlFor(flag, settings);
    control->setObjectName(TextOf(flag.name));
    auto * help = new QLabel(TextOf(InViewersWords(flag.help)));
    help->setTextFormat(Qt::PlainText);
    help->setWordWrap(true);
    help->setStyleSheet("color: #606060; margin-bottom: 6px");
    form->addRow(TextOf(LabelOf(flag.name)), control);
    form->addRow("", help);
  }
  auto * area = new QScrollArea;
  area->setWidget(inner);
  area->setWidgetResizable(true);
  area->setFrameShape(QFrame::NoFrame);
  return area;
}

void TakeFrom(const QDialog & dialog, const Flag & flag, SettingTexts & settings)
{
  const auto * check = dialog.findChild<QCheckBox *>(TextOf(flag.name));
  const auto text = check ? "" : dialog.findChild<QLineEdit *>(TextOf(flag.name))->text().trimmed().toStdString();
  settings.erase(flag.name);
  if (check ? check->isChecked() : !text.empty())
  {
    settings[flag.name] = text;
  }
}
} // namespace

std::vector<FlagGroup> FlagsOf(std::string_view command, const std::vector<std::string> & names)
{
  return FlagsWhere(command, [&](const Flag & flag) { return std::ranges::count(names, flag.name) > 0; });
}

std::vector<FlagGroup> FlagsBut(std::string_view command, const std::vector<std::string> & names,
                                const std::vector<FlagGroup> & others)
{
  return FlagsWhere(command, [&](const Flag & flag)
                    { return std::ranges::count(names, flag.name) == 0 && !FindFlag(others, flag.name); });
}

bool EditSettings(QWidget * parent, const QString & title, const std::vector<FlagGroup> & groups,
                  SettingTexts & settings)
{
  QDialog dialog(parent);
  dialog.setWindowTitle(title);
  dialog.resize(720, 620);
  auto * tabs = new QTabWidget;
  for (const FlagGroup & group : groups)
  {
    tabs->addTab(FormFor(group, settings), TextOf(group.title).section(" (", 0, 0));
  }
  auto * buttons = new QDialogButtonBox(QDialogButtonBox::Ok | QDialogButtonBox::Cancel);
  QObject::connect(buttons, &QDialogButtonBox::accepted, &dialog, &QDialog::accept);
  QObject::connect(buttons, &QDialogButtonBox::rejected, &dialog, &QDialog::reject);
  auto * layout = new QVBoxLayout(&dialog);
  layout->addWidget(tabs);
  layout->addWidget(buttons);
  if (dialog.exec() != QDialog::Accepted)
  {
    return false;
  }
  for (const FlagGroup & group : groups)
  {
    std::ranges::for_each(group.flags, [&](const Flag & flag) { TakeFrom(dialog, flag, settings); });
  }
  return true;
}

std::string AsControl(const std::string & flag, std::optional<std::string_view> value)
{
  return fmt::format("[{}{}{}]", LabelOf(flag), value ? ": " : "", value.value_or(""));
}

std::string InViewersWords(std::string_view message)
{
  return Reworded(message, AsControl);
}
} // namespace sono
