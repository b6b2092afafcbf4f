#include "value.hpp"

#include <array>
#include <cstring>
#include <stdexcept>

namespace dsb::omnetpp_adapter {
namespace {

bool is_signed(dsb_type type) { return type >= DSB_I8 && type <= DSB_I64; }

std::size_t size_of(dsb_type type) {
  if (is_integer(type)) return std::size_t{1} << (type - (is_signed(type) ? DSB_I8 : DSB_U8));
  return type == DSB_F32 ? sizeof(float) : sizeof(double);
}

/// What is left of an integer in a type's bits.
std::int64_t narrowed(std::int64_t integer, dsb_type type) {
  const std::size_t spare_bits = 64 - 8 * size_of(type);
  const std::uint64_t raised = static_cast<std::uint64_t>(integer) << spare_bits;
  return is_signed(type) ? static_cast<std::int64_t>(raised) >> spare_bits
                         : static_cast<std::int64_t>(raised >> spare_bits);
}

}  // namespace

bool fits(std::int64_t integer, dsb_type from, dsb_type to) {
  return narrowed(integer, to) == integer && (integer >= 0 || is_signed(from) == is_signed(to));
}

std::size_t store_number(dsb_type type, const Value& value, void* room) {
  const auto single = static_cast<float>(value.real);
  const void* source = &value.integer;
  if (type == DSB_F32) source = &single;
  if (type == DSB_F64) source = &value.real;
  std::memcpy(room, source, size_of(type));
  return size_of(type);
}

Value load_number(dsb_type type, const void* bytes) {
  Value value;
  if (type == DSB_F32) {
    float single = 0;
    std::memcpy(&single, bytes, sizeof single);
    value.real = single;
  } else if (type == DSB_F64) {
    std::memcpy(&value.real, bytes, sizeof value.real);
  } else {
    std::memcpy(&value.integer, bytes, size_of(type));
    value.integer = narrowed(value.integer, type);
  }
  return value;
}

void pack(std::string& packed, dsb_type type, const Value& value) {
  if (type == DSB_BYTES) {
    pack(packed, DSB_U32, Value(static_cast<std::int64_t>(value.bytes.size())));
    packed += value.bytes;
    return;
  }
  std::array<char, sizeof(double)> number{};
  packed.append(number.data(), store_number(type, value, number.data()));
}

Value Unpacker::next(dsb_type type) {
  if (type == DSB_BYTES) return Value(std::string(take(next(DSB_U32).integer)));
  return load_number(type, take(size_of(type)).data());
}

std::string_view Unpacker::take(std::size_t size) {
  if (size > rest_.size()) throw std::runtime_error("its bytes end too soon; do both ends have the same .msg file?");
  const std::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return taken;
}

}  // namespace dsb::omnetpp_adapter
