#include "session/follower.hpp"

#include "schemas/ip.hpp"
#include "schemas/messages.hpp"

namespace dsb::backplane {

Follower::Follower(const Assignment& assignment, const Registry& registry, const MessageLayout& layout, TraceLog& log)
    : assignment_(assignment), decoder_(layout.protocols), log_(log) {
  for (std::uint32_t id = 0; id < layout.protocols.size(); ++id) {
    const ManifestProtocol& agreed = layout.protocols[id];
    const dsb_protocol* const own = registry.find(agreed.name);
    for (std::uint32_t index = 0; own != nullptr && index < agreed.items.size(); ++index) {
      const dsb_item* const item = own->find(agreed.items[index].name);
      if (item != nullptr && !item->is_imported()) log.add_only_exported({id, index});
    }
  }
}

void Follower::on_sent(std::uint32_t link, base::Time arrival, MessageView message, MessageView baggage) {
  const std::uint32_t channel = assignment_.links[link].channel;
  if (!log_.takes_messages() || channel / 2 >= schemas::messages::first_application_link) return;
  const std::vector<MessageItem> items = decoder_.items_of(message);
  for (const FollowedFlow& flow : assignment_.followed) {
    if (arrival < flow.start || !log_.takes_messages() || !may_be_of(flow, items)) continue;
    log_.add_message(
        {flow.trace, channel, arrival, {message.begin(), message.end()}, {baggage.begin(), baggage.end()}});
  }
}

// An item that is missing rules nothing out: losing it may be the very fault that is being looked for.
bool Follower::may_be_of(const FollowedFlow& flow, const std::vector<MessageItem>& items) const {
  const auto allows = [&](std::string_view protocol, std::string_view item, std::uint64_t value) {
    return decoder_.number(items, protocol, item).value_or(value) == value;
  };
  const bool tcp = flow.protocol == schemas::ip::tcp_number;
  const std::string_view transport = tcp ? "tcp" : "udp";
  return allows("ipv4", "source", flow.source) && allows("ipv4", "destination", flow.destination) &&
         allows(transport, "source_port", flow.source_port) &&
         allows(transport, "destination_port", flow.destination_port) &&
         !decoder_.number(items, tcp ? "udp" : "tcp", "source_port");
}

}  // namespace dsb::backplane
