#pragma once

#include "sonoParallel.h"

#include <QPointer>
#include <QWidget>

#include <condition_variable>
#include <deque>
#include <thread>

namespace sono
{
/** Does long work off the window's thread, one job after the other. */
class Worker : public QObject
{
public:
  /** Runs on the worker's thread, and returns what is then to be done on the window's. */
  using Job = std::function<std::function<void()>(const Progress &)>;

  ~Worker() override { CancelAll(); }

  /** It replaces the owner's earlier job of that label. If the owner is gone by then, its result is dropped. */
  void Start(QObject * owner, const QString & label, Job job);
  void Cancel(const QObject * owner, const QString & label);
  void CancelAll();
  /** Whether that job is still to give its result. */
  bool Awaits(const QObject * owner, const QString & label) const;
  bool IsBusy() const { return !m_Tickets.empty(); }

  /** Of the job under way. */
  std::pair<QString, double> State() const;
  std::function<void(const QString &)> onFault;

private:
  struct Ticket
  {
    QPointer<QObject> owner;
    QString label;
    Job job;
    std::atomic<bool> cancelled = false;
    std::atomic<double> share = 0;
  };
  void Serve(const std::stop_token & stop);
  void Finish(const std::function<void()> & result, const QString & fault);

  std::deque<std::shared_ptr<Ticket>> m_Tickets; // the window's list
  std::mutex m_Mutex;
  std::condition_variable_any m_Arrived;
  std::deque<std::shared_ptr<Ticket>> m_Queue;
  std::jthread m_Thread{ [this](const std::stop_token & stop) { Serve(stop); } };
};
} // namespace sono
