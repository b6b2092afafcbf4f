#pragma once

#include <algorithm>
#include <deque>
#include <dsb/federate.hpp>
#include <functional>
#include <map>
#include <vector>

#include "kernel/applications.hpp"
#include "schemas/messages.hpp"

/// Joins an engine's hosts to the applications on them. This header is C++17, for ns-3.
namespace dsb::adapters {

using schemas::messages::Handover;

inline bool has_applications(const std::vector<Link>& links) {
  return std::any_of(links.begin(), links.end(), [](const Link& link) {
    return link.id >= schemas::messages::first_application_link && link.id < schemas::messages::first_air_link;
  });
}

/// `Packet` has a member `handover`. Does nothing in a run without applications.
template <typename Packet>
void register_handover(Federate<Packet>& federate, bool keeps_only_some_protocols) {
  if (!has_applications(federate.links())) return;
  if (keeps_only_some_protocols) federate.keep_protocols({"handover"});
  dsb_protocol* const handover = dsb_register_protocol(federate.handle(), "handover", DSB_BAGGAGE);
  const Packet sample{};
  const auto offset_of = [&](const auto& member) {
    return static_cast<std::size_t>(reinterpret_cast<const char*>(&member) - reinterpret_cast<const char*>(&sample));
  };
  const bool present = true;
  dsb_protocol_exists_when(handover, offset_of(sample.handover.present), sizeof present, &present);
  schemas::messages::for_each_handover_item([&](const char* name, auto member) {
    auto value = sample.handover.*member;
    dsb_register_field(handover, name, detail::type_of<decltype(value)>(), offset_of(sample.handover.*member),
                       sizeof value);
  });
  dsb_item* const arguments = dsb_register_item(handover, "arguments", DSB_BYTES, 0);
  const dsb_export_fn export_nothing = [](const void*, void*, std::size_t, void*) -> std::ptrdiff_t {
    return DSB_ABSENT;
  };
  const dsb_import_fn import_arguments = [](void* packet, const void* bytes, std::size_t size, void*) {
    static_cast<Packet*>(packet)->handover.arguments = bytes;
    static_cast<Packet*>(packet)->handover.argument_bytes = static_cast<std::uint32_t>(size);
  };
  dsb_item_on_export(arguments, export_nothing, nullptr);
  dsb_item_on_import(arguments, import_arguments, nullptr);
}

/// Keeps the messages that wait for their time, and where each ends in its TCP stream.
///
/// A datagram carries its message as baggage. A TCP segment has no message of its own: it may hold several, and be sent
/// again in other sizes. So that baggage is announced to the destination's engine, which holds it until the stream has
/// been delivered as far as the message's end.
class Hosting final : public kernel::Applications {
 public:
  using Send = std::function<void(const Link&, Time, const Handover&, Bytes baggage)>;

  /// `messaging` and `links` must outlive it.
  Hosting(const model::Messaging& messaging, dsb_federate* federate, const std::vector<Link>& links, Send send);

  /// Before the run. Beside outside simulators, whose packets may hide a message, the hosts' word on their next message
  /// event is not taken.
  void serve(kernel::MessageHosts& hosts, bool beside_outsiders);

  void before_request();
  void begin_window(Time end) { window_end_ = end; }
  /// It moves forward when an application may answer, and the hosts are then interrupted.
  [[nodiscard]] Time window_end() const { return window_end_; }

  void take(const Link& link, Time time, const Handover& handover, Bytes baggage);

  kernel::MessageToSend take_message(std::uint32_t application, Time now) override;
  [[nodiscard]] Time loss_notice_slack() const override;
  void on_quiet(Time now, Time until) override;
  void on_datagram_arrived(Time now, const kernel::MessagePath& path, kernel::MessageBaggage baggage) override;
  void on_datagram_dropped(Time now, const kernel::MessagePath& path, kernel::MessageBaggage baggage) override;
  void on_bytes_delivered(Time now, const kernel::MessagePath& path, std::uint64_t bytes) override;
  void on_bytes_acknowledged(const kernel::MessagePath& path, std::uint64_t bytes) override;
  void on_connection_failed(Time now, const kernel::MessagePath& path) override;

 private:
  struct Held {
    Handover handover;
    std::vector<std::uint8_t> baggage;  ///< Or a command's arguments.
  };

  struct ApplicationLink {
    const Link* link = nullptr;
    std::deque<Held> waiting;  ///< In the order of their times.
  };

  /// The current connection from one host to another.
  struct Outgoing {
    std::uint16_t port = schemas::messages::port - 1;
    std::uint64_t written = 0;
    std::deque<Handover> unacknowledged;  ///< Each `size` is where the message ends in the stream.
  };

  [[nodiscard]] const model::Host& host_at(model::Address address) const;
  void write(Time now, kernel::MessageToSend& message);
  void tell(model::Address host, Time time, const Handover& handover, Bytes baggage);

  const model::Messaging* messaging_;
  dsb_federate* federate_;
  Send send_;
  Time stop_;
  kernel::MessageHosts* hosts_ = nullptr;
  bool beside_outsiders_ = false;
  Time window_end_{};
  Time quiet_until_{};  ///< As the applications were last told.
  std::vector<ApplicationLink> applications_;
  std::map<std::uint32_t, const Link*> announcement_links_;  ///< By id.
  Held taken_;
  std::vector<std::vector<std::uint8_t>> spare_baggage_;  ///< Storage that short messages have left.
  std::map<std::pair<model::Address, model::Address>, Outgoing> outgoing_;
  std::map<kernel::MessagePath, std::deque<Held>> announced_;
};

}  // namespace dsb::adapters
