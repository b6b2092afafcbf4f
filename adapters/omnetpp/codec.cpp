#include "codec.hpp"

#include <algorithm>

namespace dsb::omnetpp_adapter {
namespace {

/// A message takes its creation time from the clock, and has no other way to be given it.
std::unique_ptr<opp::cMessage> create(const MessageClass& type, const opp::SimTime& created_at) {
  opp::cSimulation& simulation = *opp::getSimulation();
  const opp::SimTime now = simulation.getSimTime();
  simulation.setSimTime(created_at);
  std::unique_ptr<opp::cMessage> message(static_cast<opp::cMessage*>(type.factory->createOne()));
  simulation.setSimTime(now);
  return message;
}

template <class Access>
auto naming_the_field(const MessageClass& type, const Field& field, Access access) {
  try {
    return access();
  } catch (const std::exception& error) {
    throw Error(DSB_REFUSED, fmt::format(R"(field "{}" of {}: {})", field.name(), type.name, error.what()));
  }
}

Value read_field(opp::cMessage& message, const MessageClass& type, const Field& field) {
  return naming_the_field(type, field, [&] { return field.read(opp::toAnyPtr(static_cast<opp::cObject*>(&message))); });
}

/// A signed field may hold the bits of an address or a sequence number, which then looks negative.
std::int64_t convert(std::int64_t integer, dsb_type from, dsb_type to, const std::string& item) {
  if (from == to || fits(integer, from, to)) return integer;
  if (from == DSB_I32 && to == DSB_U32) return static_cast<std::uint32_t>(integer);
  if (from == DSB_U32 && to == DSB_I32) return static_cast<std::int32_t>(integer);
  throw Error(DSB_REFUSED, fmt::format("{} does not fit both the item {} and its field", integer, item));
}

}  // namespace

Codec::Codec(dsb_federate* federate, const Options& options)
    : report_(federate), items_(federate), classes_(items_, options.messages, options.items) {
  if (options.ipv4 || classes_.have_ipv4_items()) ipv4_.emplace(items_);
  add_envelope();
}

void Codec::add_envelope() {
  const auto time = [&](const char* name) { return &items_.add(name, DSB_I64, tick_unit()); };
  class_ = &items_.add("omnetpp.class", DSB_BYTES);
  created_at_ = time("omnetpp.created_at");
  encapsulated_ = &items_.add("omnetpp.encapsulated", DSB_BYTES);
  carrier_ = &items_.add("omnetpp.baggage_depth", DSB_U32);
  std::transform(attributes.begin(), attributes.end(), attributes_.begin(), [&](const Attribute& attribute) {
    return attribute.is_time ? time(attribute.item) : &items_.add(attribute.item, attribute.type);
  });
  timing_ = {{{time("omnetpp.arrives_at"), &Timing::exact},
              {time("omnetpp.sent_at"), &Timing::sent_at},
              {time("omnetpp.duration"), &Timing::duration},
              {time("omnetpp.remaining_duration"), &Timing::remaining}}};
}

Journey* Codec::load(opp::cMessage& message, const Timing& timing) {
  items_.forget_departure();
  find_layers(message);
  std::size_t carrier = ipv4_layer().value_or(0);
  Journey* const journey = find_journey(carrier);
  load_attributes();
  load_fields(layers_.front());
  if (layers_.size() > 1) {
    Value packed;
    for (std::size_t depth = 1; depth < layers_.size(); ++depth) pack_layer(layers_[depth], packed.bytes);
    items_.set(*encapsulated_, std::move(packed));
    items_.set(*carrier_, Value(static_cast<std::int64_t>(carrier)));
  }
  if (ipv4_) {
    const auto* const packet = dynamic_cast<opp::cPacket*>(layers_[ipv4_layer().value_or(carrier)].message);
    ipv4_->complete(journey, packet == nullptr ? 0 : packet->getByteLength());
  }
  if (journey != nullptr) load_kept(*journey);
  if (ipv4_) ipv4_->reconcile(journey);
  for (const auto& [item, member] : timing_) items_.set(*item, Value((timing.*member).raw()));
  return journey;
}

void Codec::find_layers(opp::cMessage& outermost) {
  layers_.clear();
  for (opp::cMessage* message = &outermost; message != nullptr;) {
    if (message->getControlInfo() != nullptr || message->getContextPointer() != nullptr) {
      throw Error(DSB_REFUSED, "it has control info or a context pointer, which cannot cross; remove that first");
    }
    layers_.push_back({message, &classes_.of(*message)});
    message = message->isPacket() ? static_cast<opp::cPacket*>(message)->getEncapsulatedPacket() : nullptr;
  }
}

Journey* Codec::find_journey(std::size_t& carrier) const {
  Journey* found = nullptr;
  for (std::size_t depth = 0; depth < layers_.size(); ++depth) {
    Journey* const journey = Journey::of(*layers_[depth].message);
    if (journey == nullptr) continue;
    if (found != nullptr) {
      throw Error(DSB_REFUSED, "it and a packet inside it both came with baggage, but a message carries only one's");
    }
    found = journey;
    carrier = depth;
  }
  return found;
}

std::optional<std::size_t> Codec::ipv4_layer() const {
  for (std::size_t depth = 0; depth < layers_.size(); ++depth) {
    if (layers_[depth].type->has_ipv4_items) return depth;
  }
  return std::nullopt;
}

void Codec::load_attributes() {
  const auto& [message, type] = layers_.front();
  // A router that knows nothing of IPv4 packets must not decide their class for the next model.
  const bool is_classless = ipv4_ && layers_.size() == 1 && typeid(*message) == typeid(opp::cPacket);
  if (!is_classless) items_.set(*class_, Value(type->name));
  items_.set(*created_at_, Value(message->getCreationTime().raw()));
  for (std::size_t index = 0; index < attributes.size(); ++index) {
    Value value = attributes[index].read(*message);
    if (value.integer != 0 || !value.bytes.empty()) items_.set(*attributes_[index], std::move(value));
  }
}

void Codec::load_fields(const Layer& layer) {
  for (const auto& [field, item] : layer.type->bindings) {
    Value value = read_field(*layer.message, *layer.type, field);
    if (item == nullptr) continue;
    value.integer = convert(value.integer, field.type(), item->type, item->name);
    items_.set(*item, std::move(value));
  }
}

// An inner packet's fields are items too, unless an outer one has taken any of them, as in a tunnel.
void Codec::pack_layer(const Layer& layer, std::string& packed) {
  pack(packed, DSB_BYTES, Value(layer.type->name));
  pack(packed, DSB_I64, Value(layer.message->getCreationTime().raw()));
  for (const Attribute& attribute : attributes) pack(packed, attribute.type, attribute.read(*layer.message));
  const auto& bindings = layer.type->bindings;
  const bool is_packed = std::any_of(bindings.begin(), bindings.end(), [](const auto& binding) {
    return binding.item != nullptr && binding.item->leaves;
  });
  pack(packed, DSB_U8, Value(is_packed ? 1 : 0));
  if (!is_packed) {
    load_fields(layer);
    return;
  }
  for (const auto& [field, item] : bindings) pack(packed, field.type(), read_field(*layer.message, *layer.type, field));
}

void Codec::load_kept(const Journey& journey) {
  // An envelope that was kept is another model's. It goes on in place of ours, unless we have added layers.
  const auto is_envelope = [&](const auto& kept) { return kept.first->protocol == class_->protocol; };
  const bool restores_envelope =
      layers_.size() == 1 && std::any_of(journey.kept.begin(), journey.kept.end(), is_envelope);
  if (restores_envelope) {
    for (NamedItem* const item : attributes_) item->leaves = false;
  }
  for (const auto& kept : journey.kept) {
    if (is_envelope(kept) ? restores_envelope : !kept.first->leaves) items_.set(*kept.first, kept.second);
  }
}

std::optional<Timing> Codec::arrived_timing(Time time) const {
  Timing timing;
  for (const auto& [item, member] : timing_) {
    if (!item->has_arrived) return std::nullopt;
    timing.*member = from_ticks(item->incoming.integer);
  }
  return to_nanoseconds(timing.exact) == time ? std::optional(timing) : std::nullopt;
}

std::unique_ptr<opp::cMessage> Codec::unload(Time time, Bytes baggage, const MessageClass* usual, Ledger& ledger) {
  bool understands_envelope = true;
  const MessageClass& type = choose_class(usual, understands_envelope);
  auto message = create(type, created_at_->has_arrived ? from_ticks(created_at_->incoming.integer) : to_simtime(time));
  layers_.assign(1, {message.get(), &type});
  unload_fields(layers_.front());
  if (understands_envelope && encapsulated_->has_arrived) unpack_layers(Unpacker(encapsulated_->incoming.bytes));
  if (understands_envelope) unload_attributes(*message);
  // Other simulators know its size only as IPv4's.
  const bool is_as_sent = understands_envelope && arrived_timing(time);
  if (ipv4_ && layers_.size() == 1 && !is_as_sent) {
    opp::check_and_cast<opp::cPacket*>(message.get())->setByteLength(ipv4_->arrived_id().total_length);
  }
  start_journey(baggage, understands_envelope, ledger);
  items_.forget_arrival();
  return message;
}

const MessageClass& Codec::choose_class(const MessageClass* usual, bool& understands_envelope) const {
  if (class_->has_arrived) {
    const std::string& name = class_->incoming.bytes;
    understands_envelope = classes_.find(name) != nullptr || (usual == nullptr && !ipv4_);
    if (understands_envelope) return classes_.named(name);
  }
  return usual != nullptr ? *usual : classes_.best_for_arrival(ipv4_.has_value());
}

void Codec::unload_attributes(opp::cMessage& message) {
  const bool is_from_omnetpp = class_->has_arrived;
  for (std::size_t index = 0; index < attributes.size(); ++index) {
    const NamedItem& item = *attributes_[index];
    // What a constructor set must not stand in for a zero that was left out.
    if (item.has_arrived || is_from_omnetpp)
      attributes[index].write(message, item.has_arrived ? item.incoming : Value());
  }
}

void Codec::unload_fields(const Layer& layer) {
  for (const auto& [field, item] : layer.type->bindings) {
    if (item == nullptr || !item->has_arrived) continue;
    item->is_taken = true;
    if (item->type == field.type()) {
      write_field(layer, field, item->incoming);
    } else {
      write_field(layer, field, Value(convert(item->incoming.integer, item->type, field.type(), item->name)));
    }
  }
}

void Codec::unpack_layers(Unpacker unpacker) {
  const MessageClass& type = classes_.named(unpacker.next(DSB_BYTES).bytes);
  auto inner = create(type, from_ticks(unpacker.next(DSB_I64).integer));
  auto* const outer = opp::check_and_cast<opp::cPacket*>(layers_.back().message);
  const Layer layer = layers_.emplace_back(Layer{inner.get(), &type});
  std::array<Value, std::tuple_size_v<decltype(attributes)>> values;
  for (std::size_t index = 0; index < values.size(); ++index) values[index] = unpacker.next(attributes[index].type);
  if (unpacker.next(DSB_U8).integer == 0) {
    unload_fields(layer);
  } else {
    for (const auto& [field, item] : type.bindings) write_field(layer, field, unpacker.next(field.type()));
  }
  if (!unpacker.is_done()) unpack_layers(unpacker);
  // Only now, since encapsulating adds to a packet's length.
  for (std::size_t index = 0; index < values.size(); ++index) attributes[index].write(*inner, values[index]);
  outer->encapsulate(opp::check_and_cast<opp::cPacket*>(inner.release()));
}

void Codec::write_field(const Layer& layer, const Field& field, const Value& value) {
  const bool is_exact = naming_the_field(
      *layer.type, field, [&] { return field.write(opp::toAnyPtr(static_cast<opp::cObject*>(layer.message)), value); });
  if (is_exact || std::exchange(has_rounded_a_time_, true)) return;
  report_.warning(fmt::format(R"(a time in field "{}" of {} was rounded to the 16 digits that OMNeT++'s class )"
                              "descriptors take; a coarser simtime-resolution avoids that",
                              field.name(), layer.type->name));
}

void Codec::start_journey(Bytes baggage, bool understands_envelope, Ledger& ledger) {
  const auto must_be_kept = [&](const NamedItem* item) {
    if (item->protocol == class_->protocol) return !understands_envelope;
    return !item->is_taken || (ipv4_ && ipv4_->is_checksummed(*item));
  };
  const std::vector<NamedItem*>& arrived = items_.arrived();
  if (!ipv4_ && baggage.empty() && std::none_of(arrived.begin(), arrived.end(), must_be_kept)) return;
  auto journey = std::make_shared<Journey>(baggage);
  journey->kept.reserve(arrived.size());
  for (NamedItem* const item : arrived) {
    if (must_be_kept(item)) journey->kept.emplace_back(item, item->incoming);
  }
  if (ipv4_) ledger.enter(*journey, ipv4_->arrived_id());
  const auto depth = static_cast<std::size_t>(carrier_->has_arrived ? carrier_->incoming.integer : 0);
  Journey::attach(std::move(journey), *layers_[std::min(depth, layers_.size() - 1)].message);
}

}  // namespace dsb::omnetpp_adapter
