// A number as a simulator holds it, to and from its type and byte order in a message.

#include <fmt/core.h>

#include "messages/layout.hpp"
#include "registration/registry.hpp"

namespace dsb::backplane {
namespace {

bool is_signed(dsb_type type) { return type >= DSB_I8 && type <= DSB_I64; }

std::uint64_t reverse_bytes(std::uint64_t bits, std::size_t size) { return __builtin_bswap64(bits) >> (64 - 8 * size); }

std::uint64_t convert_integer(std::uint64_t bits, dsb_type from, dsb_type to, const dsb_item& item) {
  if (from == to) return bits;
  if (to == DSB_BOOL) return bits != 0 ? 1 : 0;
  const unsigned spare_from = 64 - 8 * size_of(from);
  const unsigned spare_to = 64 - 8 * size_of(to);
  const std::int64_t extended = static_cast<std::int64_t>(bits << spare_from) >> spare_from;
  const bool negative = is_signed(from) && extended < 0;
  const std::uint64_t largest = ~std::uint64_t{0} >> (spare_to + (is_signed(to) ? 1 : 0));
  if (negative ? !is_signed(to) || static_cast<std::uint64_t>(~extended) > largest : bits > largest) {
    throw MessageError(fmt::format("has {} for {}, which does not fit {}",
                                   negative ? std::to_string(extended) : std::to_string(bits), item.title(),
                                   type_name(to)));
  }
  return negative ? static_cast<std::uint64_t>(extended) << spare_to >> spare_to : bits;
}

}  // namespace
}  // namespace dsb::backplane

namespace bp = dsb::backplane;

std::uint64_t dsb_item::to_wire(std::uint64_t native) const {
  return bp::convert_integer(big_endian ? bp::reverse_bytes(native, native_size) : native, native_type, declared.type,
                             *this);
}

std::uint64_t dsb_item::to_native(std::uint64_t wire) const {
  const std::uint64_t native = bp::convert_integer(wire, declared.type, native_type, *this);
  return big_endian ? bp::reverse_bytes(native, native_size) : native;
}
