#pragma once

#include <string>
#include <string_view>

#include "core/wire.hpp"

namespace dsb::rtikit {

template <typename Value>
ByteView bytes_of(const Value& value) {
  static_assert(std::has_unique_object_representations_v<Value>, "padding must not reach the wire");
  return std::as_bytes(std::span{&value, 1});
}

inline ByteView text_bytes(std::string_view text) { return std::as_bytes(std::span{text}); }
inline std::string as_text(ByteView bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

/// Builds a payload. A text or list is a 64-bit count and then its elements.
class Writer {
 public:
  Writer& raw(ByteView bytes) {
    const std::size_t used = bytes_.size();
    bytes_.resize(used + bytes.size());
    if (!bytes.empty()) std::memcpy(&bytes_[used], bytes.data(), bytes.size());
    return *this;
  }

  template <typename Value>
  Writer& put(const Value& value) {
    return raw(bytes_of(value));
  }

  Writer& text(std::string_view value) { return put(std::uint64_t{value.size()}).raw(text_bytes(value)); }

  template <typename Value>
  Writer& list(const std::vector<Value>& values) {
    static_assert(std::has_unique_object_representations_v<Value>, "padding must not reach the wire");
    return put(std::uint64_t{values.size()}).raw(std::as_bytes(std::span{values}));
  }

  ByteView bytes() const { return bytes_; }
  Bytes take() { return std::move(bytes_); }
  void clear() { bytes_.clear(); }

 private:
  Bytes bytes_;
};

/// Reads what Writer wrote. Throws Malformed rather than read past the end, and before it allocates.
class Reader {
 public:
  explicit Reader(ByteView bytes) : rest_(bytes) {}

  ByteView raw(std::uint64_t count, std::size_t element_bytes = 1) {
    if (count > rest_.size() / element_bytes) throw Malformed("a truncated message");
    const ByteView taken = rest_.first(count * element_bytes);
    rest_ = rest_.subspan(taken.size());
    return taken;
  }

  template <typename Value>
  Value get() {
    return load<Value>(raw(sizeof(Value)).data());
  }

  std::string text() { return as_text(raw(get<std::uint64_t>())); }

  template <typename Value>
  std::vector<Value> list() {
    const ByteView bytes = raw(get<std::uint64_t>(), sizeof(Value));
    std::vector<Value> values(bytes.size() / sizeof(Value));
    if (!bytes.empty()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
    return values;
  }

  ByteView rest() const { return rest_; }
  bool done() const { return rest_.empty(); }

 private:
  ByteView rest_;
};

}  // namespace dsb::rtikit
