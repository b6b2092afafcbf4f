#pragma once

#include <cstdint>
#include <string>

/// What a launcher and a federate both need to know of their own process.
namespace dsb::base {

/// Empty if it is not set.
std::string environment_variable(const char* name);

/// Not getrusage's figure, which includes what the parent held when it started this process.
std::uint64_t peak_resident_bytes();

/// Raises the soft limit on open files to `count`, as far as the hard limit allows.
void allow_open_files(std::size_t count);

/// The limit on a file's size holds for files in memory too. Throws std::system_error if `what` would pass it, with the
/// way out, and then `alternative`.
void require_file_size(std::size_t bytes, const std::string& what, const std::string& alternative = "");

}  // namespace dsb::base
