#pragma once

#include <cstring>
#include <type_traits>

/// Values in a buffer of bytes, where nothing is aligned.
namespace dsb::rtikit {

template <typename Value>
Value load(const void* from) {
  static_assert(std::is_trivially_copyable_v<Value>);
  Value value;
  std::memcpy(static_cast<void*>(&value), from, sizeof value);
  return value;
}

template <typename Value>
void store(void* to, const Value& value) {
  static_assert(std::is_trivially_copyable_v<Value>);
  std::memcpy(to, &value, sizeof value);
}

}  // namespace dsb::rtikit
