#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

namespace dsb::launcher {

using base::checked;
using base::Descriptor;

/// On failure, leaves the cause in errno.
inline bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

/// The path by which another process of this user opens the same file.
inline std::string shared_path_of(int descriptor) {
  return "/proc/" + std::to_string(::getpid()) + "/fd/" + std::to_string(descriptor);
}
inline std::string shared_path_of(const Descriptor& file) { return shared_path_of(file.number()); }

}  // namespace dsb::launcher
