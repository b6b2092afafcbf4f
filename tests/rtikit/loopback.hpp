#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include <string>

#include "base/descriptor.hpp"

namespace dsb::rtikit::test {

/// A port on loopback that is kept for one test. A master can still listen on it, until listen() is called here.
class ReservedPort {
 public:
  ReservedPort() {
    const int reuse = 1;
    setsockopt(socket_.number(), SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
    socklen_t size = sizeof address_;
    base::checked(bind(socket_.number(), generic_address(), size), "bind");
    base::checked(getsockname(socket_.number(), generic_address(), &size), "getsockname");
  }

  std::string text() const { return "127.0.0.1:" + std::to_string(ntohs(address_.sin_port)); }
  void listen() { base::checked(::listen(socket_.number(), 4), "listen"); }
  base::Descriptor accept() { return base::Descriptor(::accept(socket_.number(), nullptr, nullptr)); }

  /// Waits until something listens.
  base::Descriptor connect() {
    for (;; usleep(2000)) {
      base::Descriptor client(socket(AF_INET, SOCK_STREAM, 0));
      if (::connect(client.number(), generic_address(), sizeof address_) == 0) return client;
    }
  }

 private:
  sockaddr* generic_address() { return reinterpret_cast<sockaddr*>(&address_); }

  base::Descriptor socket_{socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)};
  sockaddr_in address_{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
};

}  // namespace dsb::rtikit::test
