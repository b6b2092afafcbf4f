#pragma once

#include <cstdint>
#include <string>

/// What a launcher and a federate both need to know of their own process.
namespace dsb::base {

/// Empty if it is not set.
std::string environment_variable(const char* name);

/// How many processors this process may use.
unsigned usable_processors();

/// Not getrusage's figure, which includes what the parent held when it started this process.
std::uint64_t peak_resident_bytes();

/// Raises the soft limit on open files to `count`, as far as the hard limit allows.
void allow_open_files(std::size_t count);

}  // namespace dsb::base
