#include "backplane/message_items.hpp"

#include "messages/layout.hpp"

namespace dsb::backplane {

MessageDecoder::MessageDecoder(std::vector<ManifestProtocol> agreed)
    : layout_(std::make_unique<MessageLayout>(std::move(agreed))) {}

MessageDecoder::~MessageDecoder() = default;

std::vector<MessageItem> MessageDecoder::items_of(MessageView message) const {
  std::vector<MessageItem> items;
  if (message.empty()) return items;
  std::vector<MessageView> variable(layout_->most_variable_items);
  for (BlockReader reader(message, layout_->shapes, variable.data()); reader.advance();) {
    const std::vector<Slot>& slots = layout_->blocks[reader.id()].slots;
    for (std::size_t index = 0; index < slots.size(); ++index) {
      const Slot& slot = slots[index];
      MessageItem& item = items.emplace_back(MessageItem{reader.id(), index, std::nullopt});
      if (!slot.present(reader.block().data())) continue;
      item.value = slot.size == 0 ? variable[slot.offset] : reader.block().subspan(slot.offset, slot.size);
    }
  }
  return items;
}

std::optional<std::uint64_t> MessageDecoder::number(const std::vector<MessageItem>& items, std::string_view protocol,
                                                    std::string_view item) const {
  for (const MessageItem& found : items) {
    const ManifestProtocol& agreed = layout_->protocols[found.protocol];
    if (!found.value || agreed.items[found.item].name != item || agreed.name != protocol) continue;
    if (agreed.items[found.item].type == DSB_BYTES) break;
    return load_sized(found.value->data(), found.value->size());
  }
  return std::nullopt;
}

}  // namespace dsb::backplane
