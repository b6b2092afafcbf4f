#include "messages/exporter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "rtikit/types.hpp"

namespace dsb::backplane {
namespace {

[[noreturn]] void refuse_size(const dsb_item& item, std::ptrdiff_t given, std::size_t size) {
  throw MessageError(fmt::format("has {} bytes for {}, which takes {}", given, item.title(), size));
}

/// Whether the export callback gave a value, which must have exactly `size` bytes.
bool call_export(const dsb_item& item, const void* packet, void* value, std::size_t size) {
  const std::ptrdiff_t given = item.export_value ? item.export_value(packet, value, size) : DSB_ABSENT;
  if (given == DSB_ABSENT) return false;
  if (static_cast<std::size_t>(given) != size) refuse_size(item, given, size);
  return true;
}

bool export_fixed(const dsb_item& item, const std::uint8_t* packet, std::uint8_t* slot, std::size_t size) {
  if (item.exists && item.exists(packet) == 0) return false;
  if (!item.is_number()) {
    if (item.offset) {
      std::memcpy(slot, packet + *item.offset, size);
      return true;
    }
    // Not straight into the slot, which must be left alone if the item turns out to be absent.
    std::array<std::uint8_t, max_fixed_length> bytes;
    if (!call_export(item, packet, bytes.data(), size)) return false;
    std::memcpy(slot, bytes.data(), size);
    return true;
  }
  std::uint64_t room = 0;
  if (!item.offset && !call_export(item, packet, &room, item.native_size)) return false;
  const std::uint64_t native =
      load_sized(item.offset ? static_cast<const void*>(packet + *item.offset) : &room, item.native_size);
  if (item.absent_at_default && native == item.default_value) return false;
  store_sized(slot, item.to_wire(native), size);
  return true;
}

}  // namespace

Exporter::Exporter(const Registry& registry, const MessageLayout& layout)
    : layout_(layout),
      carried_values_(layout.most_variable_items),
      buffer_(layout.fixed_size),
      headroom_(layout.fixed_size) {
  for (std::size_t id = 0; id < layout.blocks.size(); ++id) {
    if (const dsb_protocol* protocol = registry.find(layout.protocols[id].name)) {
      plans_.push_back(make_plan(id, *protocol, layout.blocks[id]));
      if (protocol->exists) has_forms_ = false;
    }
  }
}

Exporter::Plan Exporter::make_plan(std::size_t id, const dsb_protocol& protocol, const BlockLayout& layout) {
  Plan plan;
  plan.id = id;
  plan.protocol = &protocol;
  plan.always = !protocol.exists && protocol.tag.size == 0;
  plan.fixed_size = layout.fixed_size;
  plan.head.resize(layout.head_words);
  plan.head[0] = id;
  std::size_t copied = 0;
  for (std::size_t index = 0; index < layout.slots.size(); ++index) {
    const Slot& slot = layout.slots[index];
    const dsb_item* item = protocol.find(layout.protocol->items[index].name);
    if (slot.size == 0) {
      plan.variable.push_back({slot, item != nullptr && item->export_value ? item : nullptr});
    } else if (item == nullptr) {
      continue;
    } else if (item->export_value && item->is_plain_number() && !item->exists && !item->absent_at_default) {
      plan.calls.push_back({item->export_value, slot, item});
      slot.mark(plan.head);
    } else if (!item->is_plain_field() || item->exists) {
      plan.others.push_back({slot, item});
    } else if (item->absent_at_default) {
      plan.sentinels.push_back({*item->default_value, *item->offset, slot});
    } else {
      plan.copies.add(*item->offset, slot.offset, slot.size);
      slot.mark(plan.head);
      ++copied;
    }
  }
  plan.first_word = plan.head[0];
  plan.only_copies = copied == layout.slots.size() && layout.head_words == 1;
  plan_forms(plan);
  return plan;
}

void Exporter::plan_forms(Plan& plan) {
  plan.has_forms = plan.head.size() == 1 && plan.calls.empty();
  if (!plan.has_forms) return;
  for (const auto& [slot, item] : plan.others) {
    // A number that must be converted can be in a form only by its absence.
    if (item->exists || !item->offset || (item->is_number() && !item->absent_at_default)) plan.has_forms = false;
    if (item->is_number()) plan.formless_bits |= std::uint64_t{1} << slot.bit;
  }
  for (const auto& [slot, item] : plan.variable) {
    if (item != nullptr && item->exists) plan.has_forms = false;
    plan.formless_bits |= std::uint64_t{1} << slot.bit;
  }
}

void Exporter::learn_form(MessageView message) {
  ExportForm form;
  ByteSources tags;
  ByteSources absent_fields;
  ByteSources slots;
  std::vector<Tag> absent_tags;
  std::uint32_t start = message_header_size;
  for (const Plan& plan : plans_) {
    const Tag& tag = plan.protocol->tag;
    if (start == message.size() || load<std::uint16_t>(&message[start]) != plan.id) {
      absent_tags.push_back(tag);
      continue;
    }
    tags.fix(tag.offset, tag.value, tag.size);
    const BlockLayout& block = layout_.blocks[plan.id];
    for (std::size_t index = 0; index < block.slots.size(); ++index) {
      const Slot& slot = block.slots[index];
      const dsb_item* item = plan.protocol->find(block.protocol->items[index].name);
      if (item == nullptr) continue;
      if (slot.size == 0) {
        if (item->export_value) form.absent.push_back(item->export_value);
      } else if (!slot.present(&message[start])) {
        absent_fields.fix(*item->offset, *item->default_value, item->native_size);
      } else {
        slots.copy(*item->offset, start + slot.offset, slot.size);
        if (item->absent_at_default) form.unequal.push_back({*item->offset, slot.size, *item->default_value});
      }
    }
    start += plan.fixed_size;
  }
  form.equal = tags.fixed_bytes();
  for (const Tag& tag : absent_tags) {
    // TCP's tag already says that the packet is not UDP.
    const auto contradicts = [&](const FixedByte& byte) {
      const std::uint32_t place = byte.offset - tag.offset;
      return place < tag.size && byte.value != static_cast<std::uint8_t>(tag.value >> (8 * place));
    };
    if (std::none_of(form.equal.begin(), form.equal.end(), contradicts)) form.unequal.push_back(tag);
  }
  for (const FixedByte& byte : absent_fields.fixed_bytes()) form.equal.push_back(byte);
  form.pattern.assign(message.begin(), message.end());
  form.copies = slots.copies();
  forms_.add(std::move(form));
}

inline bool Exporter::exists(const Plan& plan, const std::uint8_t* packet) {
  if (plan.always) return true;
  const dsb_protocol& protocol = *plan.protocol;
  const Tag& tag = protocol.tag;
  if (tag.size != 0 && load_sized(packet + tag.offset, tag.size) != tag.value) return false;
  return !protocol.exists || protocol.exists(packet) != 0;
}

MessageView Exporter::export_message(const void* packet, MessageView baggage) {
  const auto* native = static_cast<const std::uint8_t*>(packet);
  if (!baggage.empty()) {
    try {
      return export_with_baggage(native, baggage);
    } catch (const MalformedMessage& error) {
      throw MessageError(fmt::format("has baggage that {}; hand back exactly the bytes that arrived", error.what()));
    }
  }
  if (const ExportForm* form = form_of(packet)) {
    form->write(packet, buffer_.data());
    return {buffer_.data(), form->pattern.size()};
  }
  std::uint8_t* out = buffer_.data() + message_header_size;
  std::uint32_t blocks = 0;
  bool has_form = has_forms_;
  for (const Plan& plan : plans_) {
    if (!exists(plan, native)) continue;
    ++blocks;
    const std::ptrdiff_t start = out - buffer_.data();
    if (plan.only_copies) {
      store(out, plan.first_word);
      plan.copies.run(native, out);
      out += plan.fixed_size;
    } else {
      out = write_block(plan, native, nullptr, out);
    }
    has_form = has_form && plan.has_forms && (load<std::uint64_t>(&buffer_[start]) & plan.formless_bits) == 0;
  }
  write_message_header(buffer_.data(), blocks);
  const MessageView message(buffer_.data(), out);
  if (has_form && message.size() >= ExportForm::chunk_size && !forms_.is_full()) learn_form(message);
  return message;
}

MessageView Exporter::export_with_baggage(const std::uint8_t* packet, MessageView baggage) {
  if (baggage.size() > rtikit::max_message_bytes) throw MessageError("has more baggage than a message may hold");
  headroom_ = std::max(headroom_, layout_.fixed_size + baggage.size());
  if (buffer_.size() < headroom_) buffer_.resize(headroom_);
  std::uint8_t* out = buffer_.data() + message_header_size;
  std::uint32_t blocks = 0;

  BlockReader carried(baggage, layout_.shapes, carried_values_.data());
  bool carrying = carried.advance();
  const auto copy_carried_before = [&](std::size_t id) {
    for (; carrying && carried.id() < id; carrying = carried.advance(), ++blocks) {
      out = std::copy(carried.block().begin(), carried.block().end(), out);
    }
  };
  for (const Plan& plan : plans_) {
    if (!exists(plan, packet)) continue;
    copy_carried_before(plan.id);
    const bool merge = carrying && carried.id() == plan.id;
    out = write_block(plan, packet, merge ? carried.block().data() : nullptr, out);
    ++blocks;
    if (merge) carrying = carried.advance();
  }
  copy_carried_before(layout_.blocks.size());
  write_message_header(buffer_.data(), blocks);
  return {buffer_.data(), out};
}

// Fresh values are written over the carried ones, and so win.
std::uint8_t* Exporter::write_block(const Plan& plan, const std::uint8_t* packet, const std::uint8_t* carried,
                                    std::uint8_t* out) {
  if (carried != nullptr) {
    std::memcpy(out, carried, plan.fixed_size);
  } else {
    std::memset(out, 0, plan.fixed_size);
  }
  for (std::size_t word = 0; word < plan.head.size(); ++word) {
    const std::size_t offset = word * head_word_size;
    store(out + offset, plan.head[word] | (carried != nullptr ? load<std::uint64_t>(carried + offset) : 0));
  }
  plan.copies.run(packet, out);
  for (const auto& [absent, field, slot] : plan.sentinels) {
    const std::uint64_t value = load_sized(packet + field, slot.size);
    if (value == absent) continue;
    store_sized(out + slot.offset, value, slot.size);
    slot.mark(out);
  }
  for (const auto& [export_value, slot, item] : plan.calls) {
    std::uint64_t room = 0;
    const std::ptrdiff_t size = export_value(packet, &room, slot.size);
    if (size == slot.size) [[likely]] {
      copy_sized(out + slot.offset, &room, size);
    } else if (size != DSB_ABSENT) {
      refuse_size(*item, size, slot.size);
    } else if (carried == nullptr || !slot.present(carried)) {
      slot.unmark(out);
    }
  }
  for (const auto& [slot, item] : plan.others) {
    if (export_fixed(*item, packet, out + slot.offset, slot.size)) slot.mark(out);
  }
  return plan.variable.empty() ? out + plan.fixed_size : write_variable_items(plan, packet, carried, out);
}

std::uint8_t* Exporter::write_variable_items(const Plan& plan, const std::uint8_t* packet, const std::uint8_t* carried,
                                             std::uint8_t* block) {
  const std::size_t start = block - buffer_.data();
  std::size_t end = start + plan.fixed_size;
  for (const auto& [slot, item] : plan.variable) {
    const std::ptrdiff_t length = item != nullptr ? export_bytes(*item, packet, end + length_size) : DSB_ABSENT;
    if (length != DSB_ABSENT) {
      store(&buffer_[end], static_cast<std::uint32_t>(length));
      slot.mark(&buffer_[start]);
      end += length_size + length;
    } else if (carried != nullptr && slot.present(carried)) {
      end = write_variable(&buffer_[end], carried_values_[slot.offset]) - buffer_.data();
    }
  }
  return buffer_.data() + end;
}

std::ptrdiff_t Exporter::export_bytes(const dsb_item& item, const std::uint8_t* packet, std::size_t position) {
  if (item.exists && item.exists(packet) == 0) return DSB_ABSENT;
  if (buffer_.size() < position + headroom_) buffer_.resize(position + headroom_);
  const std::size_t room = buffer_.size() - position - headroom_;
  const std::ptrdiff_t length = item.export_value(packet, &buffer_[position], room);
  if (length == DSB_ABSENT || static_cast<std::size_t>(length) <= room) return length;
  if (length < 0 || position + length > rtikit::max_message_bytes) {
    throw MessageError(fmt::format("has {} bytes for {}, and a message may hold at most {}", length, item.title(),
                                   rtikit::max_message_bytes));
  }
  buffer_.resize(position + length + headroom_);
  return call_export(item, packet, &buffer_[position], length) ? length : DSB_ABSENT;
}

}  // namespace dsb::backplane
