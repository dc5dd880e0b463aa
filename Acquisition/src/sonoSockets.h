#pragma once

#include <boost/asio/connect.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <poll.h>

namespace sono
{
using Tcp = boost::asio::ip::tcp;
using SocketError = boost::system::error_code;

/** Asio's plain calls have no time limit, so sockets are left non-blocking and waited for here. */
inline void AwaitSocket(int handle, short events, int milliseconds)
{
  pollfd waiting{ handle, events, 0 };
  poll(&waiting, 1, milliseconds);
}
} // namespace sono
