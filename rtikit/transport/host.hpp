#pragma once

#include <string>
#include <vector>

#include "transport/switchboard.hpp"

namespace dsb::rtikit {

/// Equal for processes that can reach each other's Unix sockets and trust them: one kernel, network namespace and user.
std::string host_identity();

/// How many processors this process may use.
unsigned usable_processors();

/// Moves this thread to a usable processor that is not `taken`, if there is one, and leaves it free to move again.
void move_away_from(const std::vector<int>& taken);

/// Raises the soft limit on open files to `count`, as far as the hard limit allows.
void allow_open_files(std::size_t count);

/// Parses "HOST:PORT" or "[IPV6]:PORT". Throws Refusal.
Endpoint parse_master_address(const std::string& text);

}  // namespace dsb::rtikit
