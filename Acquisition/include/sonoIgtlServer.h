#pragma once

#include <memory>
#include <string>

namespace sono
{
/** Sends the same messages to all who connect, and ignores what they send. For one thread. */
class IgtlServer
{
public:
  /** Port 0 takes any free one. */
  IgtlServer(const std::string & address, int port);
  ~IgtlServer();

  int Port() const;
  /** Lets in those who are waiting, and counts all. */
  std::size_t Clients();
  /** A client that takes nothing for 5 s is dropped. */
  void Send(std::string_view message);

private:
  struct Sockets;
  std::unique_ptr<Sockets> m_Sockets;
};
} // namespace sono
