#include "sonoCutNames.h"
#include "sonoError.h"
#include "sonoSockets.h"
#include "sonoStreamSource.h"

#include <thread>

namespace sono
{
namespace
{
using namespace std::chrono_literals;

constexpr auto connectionRetryPause = 100ms;
constexpr auto connectionAttemptLimit = 3s;
constexpr auto connectionPatience = 5s;  // without `reconnect`; enough for a server that was started at the same time
constexpr auto stopCheckInterval = 50ms; // no wait is longer, so that a stop is prompt
constexpr auto greetingDelay = 300ms;    // within which a server is expected to act on our greeting

class IgtlClient : public StreamSource
{
public:
  IgtlClient(Endpoint server, bool reconnect)
    : m_Server(std::move(server))
    , m_Reconnect(reconnect)
  {
  }

  std::string Name() const override { return fmt::format("{}:{}", m_Server.host, m_Server.port); }

  void Run(const Deliver & deliver, const std::stop_token & stop) override
  {
    const auto started = Clock::now();
    for (bool complained = false; !stop.stop_requested(); std::this_thread::sleep_for(connectionRetryPause))
    {
      if (const auto fault = Connect(stop))
      {
        const bool givesUp = !m_Reconnect && Clock::now() > started + connectionPatience;
        if (!stop.stop_requested() && (givesUp || (m_Reconnect && !complained)))
        {
          complained = true;
          deliver(
            NoticeEvent{ fmt::format("cannot connect: {}{}", fault.message(), givesUp ? "" : "; trying on"), true });
        }
        if (givesUp)
        {
          return;
        }
        continue;
      }
      deliver(NoticeEvent{ connectedNotice });
      try
      {
        while (Receive(deliver, stop))
        {
        }
        if (!stop.stop_requested())
        {
          deliver(NoticeEvent{ "the server closed the connection", m_Reconnect });
        }
      }
      catch (const Error & error)
      {
        deliver(NoticeEvent{ fmt::format("the connection is lost: {}", error.what()), true });
      }
      std::ranges::for_each(m_CutNames.Release(), deliver);
      complained = true;
      if (!m_Reconnect)
      {
        return;
      }
    }
  }

private:
  using Clock = std::chrono::steady_clock;

  SocketError Connect(const std::stop_token & stop)
  {
    SocketError fault;
    const auto addresses = Tcp::resolver(m_Context).resolve(m_Server.host, fmt::to_string(m_Server.port), fault);
    if (fault)
    {
      return fault;
    }
    m_Context.restart();
    boost::asio::async_connect(m_Socket, addresses,
                               [&](const SocketError & outcome, const Tcp::endpoint &) { fault = outcome; });
    for (const auto deadline = Clock::now() + connectionAttemptLimit; !m_Context.stopped();
         m_Context.run_for(stopCheckInterval))
    {
      if (SocketError ignored; stop.stop_requested() || Clock::now() > deadline)
      {
        m_Socket.close(ignored);
      }
    }
    if (!fault)
    {
      m_Socket.non_blocking(true);
      // Only these probes tell a pulled cable from a frozen image.
      m_Socket.set_option(boost::asio::socket_base::keep_alive(true));
      for (const int option : { TCP_KEEPIDLE, TCP_KEEPINTVL, TCP_KEEPCNT })
      {
        const int secondsOrCount = 2; // after 2 s of silence, 2 probes that are 2 s apart
        setsockopt(m_Socket.native_handle(), IPPROTO_TCP, option, &secondsOrCount, sizeof secondsOrCount);
      }
      // A server that has gone already shows when it is read from.
      SocketError ignored;
      m_Socket.write_some(boost::asio::buffer(EncodeIgtlGreeting()), ignored);
      m_GreetedBy = Clock::now() + greetingDelay;
      m_AskForTrackingAt = m_GreetedBy;
    }
    return fault;
  }

  /** Appends to the buffer, which grows only as the data come. False if the stream ends or is stopped first. */
  bool Read(std::size_t count, const std::stop_token & stop)
  {
    for (std::size_t done = 0; done < count;)
    {
      SocketError fault;
      if (m_AskForTrackingAt && Clock::now() > *m_AskForTrackingAt)
      {
        m_Socket.write_some(boost::asio::buffer(EncodeIgtlTrackingRequest()), fault);
        m_AskForTrackingAt.reset();
      }
      constexpr std::size_t growthBytes = std::size_t{ 1 } << 20;
      m_Buffer.resize(std::max(m_Buffer.size(), std::min(count, done + growthBytes)));
      done += m_Socket.read_some(boost::asio::buffer(&m_Buffer[done], std::min(count, m_Buffer.size()) - done), fault);
      if (stop.stop_requested() || fault == boost::asio::error::eof)
      {
        return false;
      }
      if (fault == boost::asio::error::would_block)
      {
        AwaitSocket(m_Socket.native_handle(), POLLIN, stopCheckInterval.count());
      }
      else if (fault)
      {
        throw Error("{}", fault.message());
      }
    }
    return true;
  }

  bool Receive(const Deliver & deliver, const std::stop_token & stop)
  {
    if (!Read(IgtlHeader::bytes, stop))
    {
      return false;
    }
    const auto header = IgtlHeader::Parse(m_Buffer);
    if (!Read(header.bodyBytes, stop))
    {
      if (header.IsKnown() && !stop.stop_requested())
      {
        deliver(LossEvent{ "the message is cut off", header.type == "IMAGE" || header.type == "TRACKEDFRAME" });
      }
      return false;
    }
    auto events = DecodeIgtl(header, std::string_view(m_Buffer).substr(0, header.bodyBytes));
    // TDATA must be asked for, but is not needed where poses come anyway.
    if (!events.empty() && std::holds_alternative<PoseEvent>(events.front()))
    {
      m_AskForTrackingAt.reset();
    }
    for (auto & event : m_CutNames.Mend(header, std::move(events), Clock::now() < m_GreetedBy))
    {
      deliver(std::move(event));
    }
    return true;
  }

  Endpoint m_Server;
  bool m_Reconnect;
  boost::asio::io_context m_Context;
  Tcp::socket m_Socket{ m_Context };
  std::string m_Buffer;
  CutNames m_CutNames;
  Clock::time_point m_GreetedBy; // a server that speaks version 2 has begun to by then
  std::optional<Clock::time_point> m_AskForTrackingAt;
};
} // namespace

std::optional<Endpoint> Endpoint::Parse(std::string_view text)
{
  const auto colon = text.rfind(':');
  const double port = colon == text.npos ? 0 : ParseNumber(text.substr(colon + 1)).value_or(0);
  const auto hosts = SplitWords(text.substr(0, colon), "[]");
  if (hosts.size() != 1 || !(port >= 1 && port <= UINT16_MAX && port == std::floor(port)))
  {
    return std::nullopt;
  }
  return Endpoint{ std::string(hosts[0]), static_cast<int>(port) };
}

std::unique_ptr<StreamSource> ConnectToIgtl(const Endpoint & server, bool reconnect)
{
  return std::make_unique<IgtlClient>(server, reconnect);
}
} // namespace sono
