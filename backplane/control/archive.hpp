#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "backplane/manifest.hpp"
#include "rtikit/types.hpp"

/// The binary form of what federates and launchers exchange outside the run: numbers as they are in memory, lists and
/// text after a 64-bit count. One `fields(archive, value)` for each structure serves both directions.
namespace dsb::backplane {

/// Copied as it lies in memory. It must have no padding, and every bit pattern must be valid.
template <class Value>
inline constexpr bool is_flat = std::is_arithmetic_v<Value> && !std::is_same_v<Value, bool>;
template <class Count, class Period>
inline constexpr bool is_flat<std::chrono::duration<Count, Period>> = true;
template <>
inline constexpr bool is_flat<std::byte> = true;

template <class Value>
concept Sequence = requires(Value list) { list.resize(0); };

class Packer {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (pack(values), ...);
  }

  static bool goes_on() { return true; }

  rtikit::Bytes bytes;

 private:
  void append(const void* data, std::size_t size) {
    const auto* first = static_cast<const std::byte*>(data);
    bytes.insert(bytes.end(), first, first + size);
  }

  template <class Value>
  void pack(const Value& value) {
    if constexpr (is_flat<Value>) {
      append(&value, sizeof value);
    } else if constexpr (std::is_same_v<Value, bool> || std::is_same_v<Value, dsb_type>) {
      bytes.push_back(static_cast<std::byte>(value));
    } else if constexpr (Sequence<Value>) {
      pack(std::uint64_t{value.size()});
      if constexpr (is_flat<typename Value::value_type>) {
        append(value.data(), value.size() * sizeof(typename Value::value_type));
      } else {
        for (const auto& element : value) pack(element);
      }
    } else {
      fields(*this, const_cast<Value&>(value));
    }
  }
};

class Unpacker {
 public:
  explicit Unpacker(rtikit::ByteView bytes) : left_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (unpack(values), ...);
  }

  [[nodiscard]] bool goes_on() const { return !left_.empty(); }

  static void expect(bool well_formed) {
    if (!well_formed) throw std::runtime_error("a federate sent corrupt data; is it built with another dsb?");
  }

 private:
  void take(void* data, std::size_t size) {
    expect(size <= left_.size());
    if (size != 0) std::memcpy(data, left_.data(), size);
    left_ = left_.subspan(size);
  }

  template <class Value>
  void unpack(Value& value) {
    if constexpr (is_flat<Value>) {
      take(&value, sizeof value);
    } else if constexpr (std::is_same_v<Value, bool> || std::is_same_v<Value, dsb_type>) {
      std::uint8_t code = 0;
      unpack(code);
      expect(std::is_same_v<Value, bool> ? code <= 1 : code >= DSB_U8 && code <= DSB_BYTES);
      value = static_cast<Value>(code);
    } else if constexpr (Sequence<Value>) {
      unpack_sequence(value);
    } else {
      fields(*this, value);
    }
  }

  template <class List>
  void unpack_sequence(List& list) {
    using Element = typename List::value_type;
    std::uint64_t count = 0;
    unpack(count);
    if constexpr (is_flat<Element>) {
      expect(count <= left_.size() / sizeof(Element));
      list.resize(count);
      take(list.data(), count * sizeof(Element));
    } else {
      while (count-- != 0) unpack(list.emplace_back());
    }
  }

  rtikit::ByteView left_;
};

template <class Archive>
void fields(Archive& archive, ManifestItem& item) {
  archive(item.name, item.type, item.length, item.unit, item.required, item.baggage);
}

template <class Archive>
void fields(Archive& archive, ManifestProtocol& protocol) {
  archive(protocol.name, protocol.required, protocol.baggage, protocol.items);
}

template <class Archive>
void fields(Archive& archive, Manifest& manifest) {
  archive(manifest.simulator, manifest.protocols);
}

}  // namespace dsb::backplane
