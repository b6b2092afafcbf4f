#pragma once

#include <stdexcept>

namespace dsb::schemas {

/// The user's input is at fault. The message names the file, the place, the cause and the way out; several problems
/// take a line each.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace dsb::schemas
