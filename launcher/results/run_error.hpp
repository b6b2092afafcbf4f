#pragma once

#include <stdexcept>

namespace dsb::launcher {

/// The federation started and did not finish. The message names the first cause.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace dsb::launcher
