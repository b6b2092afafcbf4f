#include "application/envelope.hpp"

#include "dsb/registration.hpp"
#include "schemas/ip.hpp"

namespace dsb::backplane {
namespace {

class EnvelopeRegistrar {
 public:
  explicit EnvelopeRegistrar(dsb_federate* federate) : federate_(federate) {}

  /// All that the engines require, so that the consensus has nothing to warn of.
  void add_blank_headers() {
    const Envelope::Blank& blank = sample_.blank;
    dsb_protocol* const ip = dsb_register_from_manifest(federate_, "ipv4", nullptr);
    add(ip, "source", blank.source);
    add(ip, "destination", blank.destination);
    add(ip, "identification", blank.identification);
    add(ip, "total_length", blank.total_length);
    add(ip, "ttl", blank.ttl);
    add(ip, "protocol", blank.protocol);
    add_transport("udp", schemas::ip::udp_number);
    add(add_transport("tcp", schemas::ip::tcp_number), "sequence", blank.sequence);
  }

  void add_handover() {
    dsb_protocol* const handover = dsb_register_protocol(federate_, "handover", DSB_BAGGAGE);
    exists_when(handover, sample_.handover.present, true);
    schemas::messages::for_each_handover_item(
        [&](const char* name, auto member) { add(handover, name, sample_.handover.*member); });
    const dsb_export_fn export_arguments = [](const void* envelope, void* room, std::size_t capacity, void*) {
      const schemas::messages::Handover& given = static_cast<const Envelope*>(envelope)->handover;
      if (given.arguments == nullptr) return std::ptrdiff_t{DSB_ABSENT};
      return detail::write_value(Bytes(given.arguments, given.argument_bytes), room, capacity);
    };
    dsb_item* const arguments = dsb_register_item(handover, "arguments", DSB_BYTES, 0);
    dsb_item_on_export(arguments, export_arguments, nullptr);
    dsb_item_on_import(arguments, [](void*, const void*, std::size_t, void*) {}, nullptr);
  }

  void add_message() {
    dsb_protocol* const message = dsb_register_protocol(federate_, "message", DSB_BAGGAGE);
    exists_when(message, sample_.has_message, true);
    add(message, "id", sample_.id);
    dsb_item_set_unit(add(message, "sent_at", sample_.sent_at), "ns");
    dsb_item_set_unit(add(message, "size", sample_.size), "bytes");
    add(message, "more", sample_.more);
    dsb_item* const data = dsb_register_item(message, "data", DSB_BYTES, 0);
    const dsb_export_fn export_data = [](const void* envelope, void* room, std::size_t capacity, void*) {
      return detail::write_value(static_cast<const Envelope*>(envelope)->data, room, capacity);
    };
    const dsb_import_fn import_data = [](void* envelope, const void* bytes, std::size_t size, void*) {
      static_cast<Envelope*>(envelope)->data = {static_cast<const std::uint8_t*>(bytes), size};
    };
    dsb_item_on_export(data, export_data, nullptr);
    dsb_item_on_import(data, import_data, nullptr);
  }

 private:
  [[nodiscard]] std::size_t offset_of(const void* member) const {
    return static_cast<const char*>(member) - reinterpret_cast<const char*>(&sample_);
  }

  template <class Value>
  dsb_item* add(dsb_protocol* protocol, const char* name, const Value& member) {
    return dsb_register_field(protocol, name, detail::type_of<Value>(), offset_of(&member), sizeof member);
  }

  template <class Value>
  void exists_when(dsb_protocol* protocol, const Value& member, std::type_identity_t<Value> value) {
    dsb_protocol_exists_when(protocol, offset_of(&member), sizeof value, &value);
  }

  dsb_protocol* add_transport(const char* name, std::uint8_t number) {
    dsb_protocol* const transport = dsb_register_from_manifest(federate_, name, nullptr);
    exists_when(transport, sample_.blank.transport, number);
    add(transport, "source_port", sample_.blank.source_port);
    add(transport, "destination_port", sample_.blank.destination_port);
    return transport;
  }

  dsb_federate* federate_;
  Envelope sample_;
};

}  // namespace

void register_envelope(dsb_federate* federate) {
  EnvelopeRegistrar registrar(federate);
  registrar.add_blank_headers();
  registrar.add_handover();
  registrar.add_message();
}

}  // namespace dsb::backplane
