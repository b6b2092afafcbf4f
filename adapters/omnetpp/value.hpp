#pragma once

#include <dsb/dsb.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace dsb::omnetpp_adapter {

/// The value of a field or an item. Its type says which member holds it.
struct Value {
  Value() = default;
  explicit Value(std::int64_t number) : integer(number) {}
  explicit Value(std::string text) : bytes(std::move(text)) {}
  static Value of_real(double number) {
    Value value;
    value.real = number;
    return value;
  }

  bool operator==(const Value& other) const {
    return integer == other.integer && real == other.real && bytes == other.bytes;
  }

  std::int64_t integer = 0;  ///< The bits of a u64 too.
  double real = 0;
  std::string bytes;
};

inline bool is_integer(dsb_type type) { return type >= DSB_U8 && type <= DSB_I64; }
/// Whether an integer of one type is also one of another.
bool fits(std::int64_t integer, dsb_type from, dsb_type to);

/// These two take a number in the size of its type. The first returns that size.
std::size_t store_number(dsb_type type, const Value& value, void* room);
Value load_number(dsb_type type, const void* bytes);

/// Appends to what one item of bytes carries: an array, a structure or an encapsulated packet.
void pack(std::string& packed, dsb_type type, const Value& value);

class Unpacker {
 public:
  explicit Unpacker(std::string_view packed) : rest_(packed) {}

  [[nodiscard]] bool is_done() const { return rest_.empty(); }
  Value next(dsb_type type);

 private:
  std::string_view take(std::size_t size);

  std::string_view rest_;
};

}  // namespace dsb::omnetpp_adapter
