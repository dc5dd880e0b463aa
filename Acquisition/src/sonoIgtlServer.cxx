#include "sonoIgtlServer.h"
#include "sonoError.h"
#include "sonoSockets.h"

#include <list>

namespace sono
{
namespace
{
/** False if the client has gone. Closing a socket with unread input would reset it, and lose what is still to send. */
bool DiscardInput(Tcp::socket & client)
{
  std::array<char, 4096> ignored{};
  SocketError fault;
  for (int reads = 0; reads < 64 && !fault; ++reads)
  {
    client.read_some(boost::asio::buffer(ignored), fault);
  }
  return !fault || fault == boost::asio::error::would_block;
}

bool SendWhole(Tcp::socket & client, std::string_view message)
{
  for (int waits = 0; !message.empty();)
  {
    SocketError fault;
    message.remove_prefix(client.write_some(boost::asio::buffer(message.data(), message.size()), fault));
    waits = fault ? waits + 1 : 0;
    if (fault && (fault != boost::asio::error::would_block || waits > 100))
    {
      return false;
    }
    if (fault)
    {
      AwaitSocket(client.native_handle(), POLLOUT, 50);
    }
  }
  return true;
}
} // namespace

struct IgtlServer::Sockets
{
  boost::asio::io_context context;
  Tcp::acceptor acceptor{ context };
  std::list<Tcp::socket> clients;
};

IgtlServer::IgtlServer(const std::string & address, int port)
  : m_Sockets(std::make_unique<Sockets>())
{
  try
  {
    m_Sockets->acceptor =
      Tcp::acceptor(m_Sockets->context, Tcp::endpoint(boost::asio::ip::make_address(address), port));
    m_Sockets->acceptor.non_blocking(true);
  }
  catch (const boost::system::system_error & error)
  {
    throw Error("Cannot listen on port {} of {}: {}.", port, address, error.code().message());
  }
}

IgtlServer::~IgtlServer()
{
  for (auto & client : m_Sockets->clients)
  {
    // Until it closes in turn, a client may still send, which would reset the connection.
    SocketError ignored;
    client.shutdown(Tcp::socket::shutdown_send, ignored);
    for (int waits = 0; waits < 20 && DiscardInput(client); ++waits)
    {
      AwaitSocket(client.native_handle(), POLLIN, 50);
    }
  }
}

int IgtlServer::Port() const
{
  return m_Sockets->acceptor.local_endpoint().port();
}

std::size_t IgtlServer::Clients()
{
  constexpr std::size_t mostClients = 16;
  auto & [context, acceptor, clients] = *m_Sockets;
  for (SocketError fault; !fault;)
  {
    if (auto client = acceptor.accept(fault); !fault && clients.size() < mostClients)
    {
      client.non_blocking(true, fault);
      client.set_option(Tcp::no_delay(true), fault);
      clients.push_back(std::move(client));
    }
  }
  clients.remove_if(std::not_fn(DiscardInput));
  return clients.size();
}

void IgtlServer::Send(std::string_view message)
{
  m_Sockets->clients.remove_if([&](Tcp::socket & client) { return !SendWhole(client, message); });
}
} // namespace sono
