#pragma once

#include "sonoStreamEvent.h"

#include <stop_token>

namespace sono
{
/** A scanner, a tracker, an ECG amplifier, or a connection that carries any of them. */
class StreamSource
{
public:
  using Deliver = std::function<void(StreamEvent)>;

  virtual ~StreamSource() = default;
  virtual std::string Name() const = 0;
  /** Runs on a thread of its own until the source ends, or within a tenth of a second of being stopped. */
  virtual void Run(const Deliver & deliver, const std::stop_token & stop) = 0;
};

struct Endpoint
{
  std::string host;
  int port = 0;

  /** "HOST:PORT", or "[::1]:PORT". */
  static std::optional<Endpoint> Parse(std::string_view text);
};

/** An OpenIGTLink client. Without `reconnect` it tries for 5 s, and ends when the server closes. */
std::unique_ptr<StreamSource> ConnectToIgtl(const Endpoint & server, bool reconnect);
} // namespace sono
