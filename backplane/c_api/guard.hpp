#pragma once

#include <stdexcept>
#include <type_traits>

#include "session/session.hpp"

struct dsb_federate : dsb::backplane::Session {};

namespace dsb::backplane {

/// Ends the run because of the exception that is being handled.
void fail_with_current_exception(dsb_federate& federate) noexcept;

/// Runs `action` unless the run has failed, and lets no exception out. An action that returns false is DSB_DONE.
template <class Action>
dsb_status guarded(dsb_federate* federate, Action action) noexcept {
  if (federate == nullptr) return DSB_FAILED;
  if (federate->error() != DSB_OK) return federate->error();
  bool granted = true;
  try {
    if constexpr (std::is_void_v<decltype(action())>) {
      action();
    } else {
      granted = action();
    }
  } catch (...) {
    fail_with_current_exception(*federate);
  }
  // A callback may have called dsb_fail.
  if (federate->error() != DSB_OK) return federate->error();
  return granted ? DSB_OK : DSB_DONE;
}

/// Dereferences an argument of the C interface, and throws if it is null.
template <class Value>
Value& given(Value* pointer) {
  if (pointer == nullptr) throw std::invalid_argument("it passes NULL where a value is needed");
  return *pointer;
}

}  // namespace dsb::backplane
