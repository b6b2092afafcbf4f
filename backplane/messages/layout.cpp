#include "messages/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace dsb::backplane {

BlockLayout::BlockLayout(const ManifestProtocol& agreed)
    : protocol(&agreed),
      head_words((first_item_bit + agreed.items.size() + 63) / 64),
      fixed_size(head_words * head_word_size) {
  for (const ManifestItem& item : agreed.items) {
    const std::uint32_t size = size_of(item.type, item.length);
    const std::uint32_t bit = first_item_bit + slots.size();
    slots.push_back({bit, size == 0 ? static_cast<std::uint32_t>(variable.size()) : fixed_size, size});
    if (size == 0) variable.push_back(slots.back());
    fixed_size += size;
  }
}

BlockReader::Shape::Shape(const BlockLayout& full)
    : last_word_offset((full.head_words - 1) * head_word_size), fixed_size(full.fixed_size), variable(full.variable) {
  const std::size_t used = (first_item_bit + full.slots.size()) % 64;
  unused_bits = used == 0 ? 0 : ~std::uint64_t{0} << used;
}

const std::uint8_t* BlockReader::read_values(const Shape& shape, const std::uint8_t* block, const std::uint8_t* end,
                                             MessageView* values) {
  const std::uint8_t* next = block + shape.fixed_size;
  for (const Slot& slot : shape.variable) {
    if (!slot.present(block)) continue;
    if (static_cast<std::size_t>(end - next) < length_size) refuse_truncated();
    const std::size_t length = load<std::uint32_t>(next);
    next += length_size;
    if (static_cast<std::size_t>(end - next) < length) refuse_truncated();
    values[slot.offset] = {next, length};
    next += length;
  }
  return next;
}

void BlockReader::refuse_truncated() { throw MalformedMessage("is truncated"); }

void BlockReader::refuse_version(unsigned version) {
  throw MalformedMessage(fmt::format("has format version {}, and this library reads {}", version, message_version));
}

void BlockReader::refuse_corrupt(const char* cause) { throw MalformedMessage(fmt::format("is corrupt: {}", cause)); }

MessageLayout::MessageLayout(std::vector<ManifestProtocol> agreed) : protocols(std::move(agreed)) {
  for (const ManifestProtocol& protocol : protocols) blocks.emplace_back(protocol);
  for (const BlockLayout& block : blocks) {
    shapes.emplace_back(block);
    fixed_size += block.fixed_size;
    most_variable_items = std::max(most_variable_items, block.variable.size());
  }
}

}  // namespace dsb::backplane
