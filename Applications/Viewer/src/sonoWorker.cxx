#include "sonoWorker.h"
#include "sonoError.h"

namespace sono
{
void Worker::Cancel(const QObject * owner, const QString & label)
{
  for (const auto & ticket : m_Tickets)
  {
    ticket->cancelled = ticket->cancelled || (ticket->owner == owner && ticket->label == label);
  }
}

bool Worker::Awaits(const QObject * owner, const QString & label) const
{
  return std::ranges::any_of(m_Tickets, [&](const auto & ticket)
                             { return !ticket->cancelled && ticket->owner == owner && ticket->label == label; });
}

void Worker::Start(QObject * owner, const QString & label, Job job)
{
  Cancel(owner, label);
  const auto ticket = m_Tickets.emplace_back(std::make_shared<Ticket>());
  std::tie(ticket->owner, ticket->label, ticket->job) = std::tuple(owner, label, std::move(job));
  const std::scoped_lock lock(m_Mutex);
  m_Queue.push_back(ticket);
  m_Arrived.notify_one();
}

void Worker::CancelAll()
{
  for (const auto & ticket : m_Tickets)
  {
    ticket->cancelled = true;
  }
}

std::pair<QString, double> Worker::State() const
{
  return IsBusy() ? std::pair(m_Tickets.front()->label, m_Tickets.front()->share.load()) : std::pair(QString(), 0.0);
}

void Worker::Serve(const std::stop_token & stop)
{
  for (std::unique_lock lock(m_Mutex); m_Arrived.wait(lock, stop, [&] { return !m_Queue.empty(); }); lock.lock())
  {
    const auto ticket = m_Queue.front();
    m_Queue.pop_front();
    lock.unlock();
    std::function<void()> result;
    QString fault;
    try
    {
      const Progress progress = [&](double share)
      {
        if (ticket->cancelled)
        {
          throw Error("Cancelled.");
        }
        ticket->share = share;
      };
      progress(0);
      result = ticket->job(progress);
    }
    catch (const std::exception & error)
    {
      fault = error.what();
    }
    QMetaObject::invokeMethod(
      this, [=, this] { Finish(result, fault); }, Qt::QueuedConnection);
  }
}

void Worker::Finish(const std::function<void()> & result, const QString & fault)
{
  const auto ticket = m_Tickets.front();
  m_Tickets.pop_front();
  if (ticket->cancelled || !ticket->owner)
  {
    return;
  }
  try
  {
    fault.isEmpty() ? result() : onFault(fault);
  }
  catch (const std::exception & error)
  {
    onFault(error.what());
  }
}
} // namespace sono
