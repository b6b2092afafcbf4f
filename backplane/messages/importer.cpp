#include "messages/importer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "schemas/text.hpp"

namespace dsb::backplane {
namespace {

void put_number(const dsb_item& item, std::uint64_t native, std::uint8_t* packet) {
  if (item.offset) {
    store_sized(packet + *item.offset, native, item.native_size);
  } else {
    item.import_value(packet, &native, item.native_size);
  }
}

void import_item(const dsb_item& item, MessageView value, std::uint8_t* packet) {
  if (item.is_number()) {
    put_number(item, item.to_native(load_sized(value.data(), value.size())), packet);
  } else if (item.offset) {
    std::memcpy(packet + *item.offset, value.data(), value.size());
  } else {
    item.import_value(packet, value.data(), value.size());
  }
}

bool needs_default(const dsb_item& item) {
  if (item.set_default) return true;
  if (item.is_plain_field()) return item.default_value.value_or(0) != 0;
  return item.offset || item.default_value;
}

void apply_default(const dsb_item& item, std::uint8_t* packet) {
  if (item.set_default) {
    item.set_default(packet);
  } else if (item.is_number()) {
    put_number(item, item.default_value.value_or(0), packet);
  } else {
    std::memset(packet + *item.offset, 0, item.declared.length);
  }
}

}  // namespace

Importer::Importer(const Registry& registry, const MessageLayout& layout)
    : layout_(layout), values_(layout.most_variable_items) {
  for (std::size_t id = 0; id < layout.blocks.size(); ++id) {
    plans_.push_back(make_plan(id, registry.find(layout.protocols[id].name), layout.blocks[id]));
    if (plans_.back().required) ++required_protocols_;
  }
}

Importer::Plan Importer::make_plan(std::size_t id, const dsb_protocol* protocol, const BlockLayout& layout) {
  Plan plan;
  plan.protocol = protocol;
  plan.layout = &layout;
  plan.required = protocol != nullptr && protocol->required;
  plan.carries_all = protocol == nullptr && layout.protocol->baggage;
  plan.required_bits.resize(layout.head_words);
  plan.carried_bits.resize(layout.head_words);
  plan.seen_bits.resize(layout.head_words);
  std::vector<std::uint64_t> copied_bits(layout.head_words);
  for (std::size_t index = 0; index < layout.slots.size(); ++index) {
    const Slot& slot = layout.slots[index];
    const ManifestItem& agreed = layout.protocol->items[index];
    const dsb_item* item = protocol != nullptr ? protocol->find(agreed.name) : nullptr;
    if (item != nullptr && item->declared.required) slot.mark(plan.required_bits);
    if (item == nullptr || !item->is_imported()) {
      if (!agreed.baggage) continue;
      plan.carried.push_back(slot);
      slot.mark(plan.carried_bits);
      continue;
    }
    if (item->is_plain_field()) {
      plan.copies.add(slot.offset, *item->offset, slot.size);
      slot.mark(copied_bits);
    } else if (item->is_plain_number()) {
      plan.calls.push_back({item->import_value, slot});
    } else {
      plan.others.push_back({slot, item});
    }
    if (needs_default(*item)) plan.defaults.push_back({slot, item});
  }
  plan.simple_head = id | copied_bits[0];
  plan.has_simple_head = protocol != nullptr && protocol->tag.size == 0 && !protocol->on_import &&
                         layout.head_words == 1 && plan.calls.empty() && plan.others.empty() &&
                         (plan.required_bits[0] & ~copied_bits[0]) == 0;
  plan_forms(plan);
  return plan;
}

void Importer::plan_forms(Plan& plan) {
  if (plan.layout->head_words != 1 || (plan.protocol != nullptr && plan.protocol->on_import)) return;
  const auto bit_of = [](const Slot& slot) { return std::uint64_t{1} << slot.bit; };
  std::uint64_t absent = 0;
  for (const Slot& slot : plan.layout->variable) absent |= bit_of(slot);
  for (const Call& call : plan.calls) absent |= bit_of(call.slot);
  for (const auto& [slot, item] : plan.others) {
    if (item->is_number() || !item->offset) absent |= bit_of(slot);
  }
  for (const auto& [slot, item] : plan.defaults) {
    if (item->set_default || !item->offset) plan.form_bits |= bit_of(slot);
  }
  plan.form_mask = absent | plan.form_bits;
  plan.has_forms = (absent & plan.form_bits) == 0;
}

void Importer::learn_form(MessageView message, MessageView baggage) {
  ImportForm form;
  form.size = message.size();
  form.header = load<std::uint32_t>(message.data());
  form.baggage.assign(baggage.begin(), baggage.end());
  ByteSources native;
  ByteSources carried;
  std::uint32_t carried_start = message_header_size;
  for (std::uint32_t start = message_header_size; start < message.size();) {
    const std::size_t id = load<std::uint16_t>(&message[start]);
    const Plan& plan = plans_[id];
    const std::uint32_t size = plan.layout->fixed_size;
    form.heads.push_back({load<std::uint64_t>(&message[start]), start});
    if (plan.protocol != nullptr) add_sources(plan, message.data(), start, native);
    if (carried_start < baggage.size() && load<std::uint16_t>(&baggage[carried_start]) == id) {
      for (const Slot& slot : plan.carries_all ? plan.layout->slots : plan.carried) {
        if (!plan.carries_all && !slot.present(&message[start])) continue;
        carried.copy(start + slot.offset, carried_start + slot.offset, slot.size);
      }
      form.carried.emplace_back(id, size);
      carried_start += size;
    }
    start += size;
  }
  form.copies = native.copies();
  form.fixed = native.fixed_bytes();
  form.baggage_copies = carried.copies();
  forms_.add(std::move(form));
}

// In the order of import_items, in case fields overlap.
void Importer::add_sources(const Plan& plan, const std::uint8_t* message, std::uint32_t start, ByteSources& sources) {
  const Tag& tag = plan.protocol->tag;
  sources.fix(tag.offset, tag.value, tag.size);
  plan.copies.for_each(
      [&](std::uint32_t from, std::uint32_t to, std::uint32_t size) { sources.copy(start + from, to, size); });
  for (const auto& [slot, item] : plan.others) {
    if (slot.present(message + start)) sources.copy(start + slot.offset, *item->offset, slot.size);
  }
  for (const auto& [slot, item] : plan.defaults) {
    if (slot.present(message + start)) continue;
    sources.fix(*item->offset, item->default_value.value_or(0), item->is_number() ? item->native_size : slot.size);
  }
}

MessageView Importer::import_by_items(MessageView message, std::uint8_t* packet) {
  baggage_blocks_ = 0;
  bool has_form = !forms_.is_full();
  std::size_t required_left = required_protocols_;
  Plan* const plans = plans_.data();
  for (BlockReader reader(message, layout_.shapes, values_.data()); reader.advance();) {
    Plan& plan = plans[reader.id()];
    const std::uint8_t* block = reader.block().data();
    required_left -= plan.required ? 1 : 0;
    const auto head = load<std::uint64_t>(block);
    has_form = has_form && plan.has_forms && (head & plan.form_mask) == plan.form_bits;
    if (plan.has_simple_head && head == plan.simple_head) {
      plan.copies.run(block, packet);
    } else {
      import_block(plan, reader.block(), packet);
    }
  }
  if (required_left != 0) refuse_missing_protocol(message);
  MessageView baggage;
  if (baggage_blocks_ != 0) {
    write_message_header(baggage_.data(), baggage_blocks_);
    baggage = {baggage_.data(), baggage_size_};
  }
  if (has_form) learn_form(message, baggage);
  return baggage;
}

std::uint64_t Importer::baggage_bytes(std::size_t protocol) const {
  std::uint64_t total = plans_[protocol].baggage_bytes;
  for (const ImportForm& form : forms_.all()) {
    for (const auto& [id, bytes] : form.carried) total += id == protocol ? bytes * form.uses : 0;
  }
  return total;
}

void Importer::import_block(Plan& plan, MessageView block, std::uint8_t* packet) {
  std::uint64_t missing = 0;
  std::uint64_t to_carry = 0;
  for (std::size_t word = 0; word < plan.required_bits.size(); ++word) {
    const auto head = load<std::uint64_t>(&block[word * head_word_size]);
    missing |= ~head & plan.required_bits[word];
    plan.seen_bits[word] |= head;
    to_carry |= head & plan.carried_bits[word];
  }
  if (missing != 0) refuse_missing_items(plan, block.data());
  if (plan.protocol != nullptr) import_items(plan, block.data(), packet);
  if (to_carry != 0 || plan.carries_all) carry(plan, block);
}

void Importer::import_items(const Plan& plan, const std::uint8_t* block, std::uint8_t* packet) const {
  const Tag& tag = plan.protocol->tag;
  if (tag.size != 0) store_sized(packet + tag.offset, tag.value, tag.size);
  if (plan.protocol->on_import) plan.protocol->on_import(packet);
  plan.copies.run(block, packet);
  for (const auto& [import_value, slot] : plan.calls) {
    if (!slot.present(block)) continue;
    std::uint64_t aligned = 0;
    copy_sized(&aligned, block + slot.offset, slot.size);
    import_value(packet, &aligned, slot.size);
  }
  for (const auto& [slot, item] : plan.others) {
    if (!slot.present(block)) continue;
    import_item(*item, slot.size == 0 ? values_[slot.offset] : MessageView(block + slot.offset, slot.size), packet);
  }
  for (const auto& [slot, item] : plan.defaults) {
    if (!slot.present(block)) apply_default(*item, packet);
  }
}

void Importer::carry(Plan& plan, MessageView block) {
  if (baggage_blocks_++ == 0) baggage_size_ = message_header_size;
  if (baggage_.size() < baggage_size_ + block.size()) baggage_.resize(baggage_size_ + block.size());
  std::uint8_t* const out = &baggage_[baggage_size_];
  std::size_t size = block.size();
  if (plan.carries_all) {
    std::memcpy(out, block.data(), size);
  } else {
    std::uint8_t* end = std::fill_n(out, plan.layout->fixed_size, 0);
    store(out, load<std::uint16_t>(block.data()));
    for (const Slot& slot : plan.carried) {
      if (!slot.present(block.data())) continue;
      slot.mark(out);
      if (slot.size == 0) {
        end = write_variable(end, values_[slot.offset]);
      } else {
        std::memcpy(out + slot.offset, &block[slot.offset], slot.size);
      }
    }
    size = end - out;
  }
  baggage_size_ += size;
  plan.baggage_bytes += size;
}

std::vector<std::string> Importer::discarded() const {
  std::vector<std::string> titles;
  for (const Plan& plan : plans_) {
    const ManifestProtocol& agreed = *plan.layout->protocol;
    const auto* const seen = reinterpret_cast<const std::uint8_t*>(plan.seen_bits.data());
    for (std::size_t index = 0; index < agreed.items.size() && !plan.carries_all; ++index) {
      const ManifestItem& item = agreed.items[index];
      const bool registered = plan.protocol != nullptr && plan.protocol->find(item.name) != nullptr;
      // Every hop changes the header's checksum, so it is meant to be dropped.
      if (registered || item.baggage || item.name == "header_checksum" || !plan.layout->slots[index].present(seen))
        continue;
      if (plan.protocol == nullptr && plan.carried.empty()) {
        titles.push_back("protocol " + schemas::quote(agreed.name));
        break;
      }
      titles.push_back(item_title(agreed.name, item.name));
    }
  }
  return titles;
}

void Importer::refuse_missing_items(const Plan& plan, const std::uint8_t* block) {
  std::string missing;
  for (std::size_t index = 0; index < plan.layout->slots.size(); ++index) {
    const dsb_item* item = plan.protocol->find(plan.layout->protocol->items[index].name);
    if (item == nullptr || !item->declared.required || plan.layout->slots[index].present(block)) continue;
    missing += (missing.empty() ? "" : " and ") + item->title();
  }
  throw MessageError(fmt::format("lacks {}, which the receiver requires", missing));
}

void Importer::refuse_missing_protocol(MessageView message) {
  std::vector<bool> present(plans_.size());
  for (BlockReader reader(message, layout_.shapes, values_.data()); reader.advance();) present[reader.id()] = true;
  std::string missing;
  for (std::size_t id = 0; id < plans_.size(); ++id) {
    if (!plans_[id].required || present[id]) continue;
    missing += (missing.empty() ? "protocol " : " and protocol ") + schemas::quote(plans_[id].protocol->name);
  }
  throw MessageError(fmt::format("lacks {}, which the receiver requires", missing));
}

}  // namespace dsb::backplane
