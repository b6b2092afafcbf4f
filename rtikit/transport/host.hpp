#pragma once

#include <optional>
#include <string>
#include <vector>

#include "transport/switchboard.hpp"

namespace dsb::rtikit {

/// Equal for processes that can reach each other's Unix sockets and trust them: one kernel, network namespace and user.
std::string host_identity();

/// Moves this thread to a usable processor that is not `taken`, if there is one, and leaves it free to move again.
void move_away_from(const std::vector<int>& taken);

/// "HOST:PORT" or "[IPV6]:PORT".
std::optional<Endpoint> parse_host_and_port(const std::string& text);

}  // namespace dsb::rtikit
