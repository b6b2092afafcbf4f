// What `opp_run -l dsb-omnetpp` adds to OMNeT++.

#include "gateway.hpp"
#include "gateway_ned.hpp"
#include "schemas/wording.hpp"

namespace dsb::omnetpp_adapter {
namespace {

Register_PerRunConfigOption(messages_option, "dsb-messages", CFG_STRING, "",
                            "The message classes that cross to other federates. By default, all of them.");
Register_PerRunConfigOption(items_option, "dsb-items", CFG_STRING, "",
                            "The fields that are items of other protocols than their class, each as "
                            "`CLASS.FIELD=PROTOCOL.ITEM`. Example: `Packet.destAddr=ipv4.destination`.");
Register_PerRunConfigOption(ipv4_option, "dsb-ipv4", CFG_BOOL, "false",
                            "Exchange IPv4 packets, although no field is an item of `ipv4`.");

std::uint32_t address_of(const opp::cValue& name) {
  auto* const loop = dynamic_cast<EventLoop*>(opp::getSimulation()->getScheduler());
  if (loop == nullptr) throw opp::cRuntimeError("Only a federate has a scenario; set scheduler-class in the ini file");
  if (const auto address = loop->federate().address_of(name.stdstringValue())) return *address;
  throw opp::cRuntimeError(R"(The scenario has no node "%s")", name.stringValue());
}

opp::cValue address_as_number(opp::cComponent* /*context*/, opp::cValue* arguments, int /*count*/) {
  return static_cast<opp::intval_t>(address_of(arguments[0]));
}

opp::cValue address_as_text(opp::cComponent* /*context*/, opp::cValue* arguments, int /*count*/) {
  return schemas::dotted(address_of(arguments[0]));
}

}  // namespace

Register_Class(Scheduler);
Define_Module(Gateway);
Define_NED_Function2(address_as_number, "int dsbAddress(string node)", "dsb",
                     "The IPv4 address of a node of the scenario.");
Define_NED_Function2(address_as_text, "string dsbDottedAddress(string node)", "dsb",
                     "The IPv4 address of a node of the scenario, such as \"10.0.0.1\".");
EXECUTE_ON_STARTUP(opp::internal::embeddedNedFiles.emplace_back("dsb/Gateway.ned", gateway_ned));

}  // namespace dsb::omnetpp_adapter

void dsb::Scheduler::register_protocols() {
  using namespace omnetpp_adapter;
  const opp::cConfiguration& ini = *opp::getEnvir()->getConfig();
  codec_.emplace(federate().handle(), Codec::Options{ini.getAsString(messages_option), ini.getAsString(items_option),
                                                     ini.getAsBool(ipv4_option)});
}
