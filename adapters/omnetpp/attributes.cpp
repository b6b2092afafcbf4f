#include "attributes.hpp"

#include "journey.hpp"

namespace dsb::omnetpp_adapter {
namespace {

using opp::cMessage;

opp::cPacket& as_packet(cMessage& message) { return static_cast<opp::cPacket&>(message); }

dsb_type parameter_type(std::int64_t letter) { return letter == 'S' ? DSB_BYTES : letter == 'D' ? DSB_F64 : DSB_I64; }

Value parameter_value(opp::cObject& object) {
  auto* const parameter = dynamic_cast<opp::cMsgPar*>(&object);
  switch (parameter == nullptr ? '\0' : parameter->getType()) {
    case 'B':
      return Value(parameter->boolValue() ? 1 : 0);
    case 'L':
      return Value(parameter->longValue());
    case 'D':
      return Value::of_real(parameter->doubleValue());
    case 'S':
      return Value(std::string(parameter->stringValue()));
    default:
      throw Error(DSB_REFUSED, fmt::format(R"(its object "{}" cannot cross; only a cMsgPar with a number or a string )"
                                           "can, so make it a field in the .msg file",
                                           object.getName()));
  }
}

Value read_parameters(cMessage& message) {
  Value packed;
  opp::cArray* const objects = message.getParListPtr();
  for (int index = 0; objects != nullptr && index < objects->size(); ++index) {
    opp::cObject* const object = objects->get(index);
    if (object == nullptr || Journey::in(*object) != nullptr) continue;
    const Value value = parameter_value(*object);
    const char letter = static_cast<opp::cMsgPar*>(object)->getType();
    pack(packed.bytes, DSB_BYTES, Value(std::string(object->getName())));
    pack(packed.bytes, DSB_U8, Value(letter));
    pack(packed.bytes, parameter_type(letter), value);
  }
  return packed;
}

void write_parameters(cMessage& message, const Value& packed) {
  for (Unpacker unpacker(packed.bytes); !unpacker.is_done();) {
    opp::cMsgPar& parameter = message.addPar(unpacker.next(DSB_BYTES).bytes.c_str());
    const std::int64_t letter = unpacker.next(DSB_U8).integer;
    const Value value = unpacker.next(parameter_type(letter));
    if (letter == 'B') parameter.setBoolValue(value.integer != 0);
    if (letter == 'L') parameter.setLongValue(value.integer);
    if (letter == 'D') parameter.setDoubleValue(value.real);
    if (letter == 'S') parameter.setStringValue(value.bytes.c_str());
  }
}

}  // namespace

const std::array<Attribute, 7> attributes{{
    {"omnetpp.name", DSB_BYTES, false, [](cMessage& message) { return Value(std::string(message.getName())); },
     [](cMessage& message, const Value& value) { message.setName(value.bytes.c_str()); }},
    {"omnetpp.kind", DSB_I16, false, [](cMessage& message) { return Value(message.getKind()); },
     [](cMessage& message, const Value& value) { message.setKind(static_cast<short>(value.integer)); }},
    {"omnetpp.priority", DSB_I16, false, [](cMessage& message) { return Value(message.getSchedulingPriority()); },
     [](cMessage& message, const Value& value) { message.setSchedulingPriority(static_cast<short>(value.integer)); }},
    {"omnetpp.timestamp", DSB_I64, true, [](cMessage& message) { return Value(message.getTimestamp().raw()); },
     [](cMessage& message, const Value& value) { message.setTimestamp(from_ticks(value.integer)); }},
    {"omnetpp.bit_length", DSB_I64, false,
     [](cMessage& message) { return Value(message.isPacket() ? as_packet(message).getBitLength() : 0); },
     [](cMessage& message, const Value& value) {
       if (message.isPacket()) as_packet(message).setBitLength(value.integer);
     }},
    {"omnetpp.bit_error", DSB_U8, false,
     [](cMessage& message) { return Value(message.isPacket() && as_packet(message).hasBitError() ? 1 : 0); },
     [](cMessage& message, const Value& value) {
       if (message.isPacket()) as_packet(message).setBitError(value.integer != 0);
     }},
    {"omnetpp.parameters", DSB_BYTES, false, &read_parameters, &write_parameters},
}};

}  // namespace dsb::omnetpp_adapter
