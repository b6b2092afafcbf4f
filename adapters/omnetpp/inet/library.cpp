// What `inet -l dsb-inet` adds to INET.

#include "flow_app.hpp"
#include "flow_app_ned.hpp"
#include "inet_port.hpp"
#include "interface_ned.hpp"
#include "routes.hpp"

namespace dsb::omnetpp_adapter {

Register_Class(InetScheduler);
Define_Module(InetPort);
Define_Module(FlowApp);
EXECUTE_ON_STARTUP(opp::internal::embeddedNedFiles.emplace_back("dsb/BackplaneInterface.ned", interface_ned));
EXECUTE_ON_STARTUP(opp::internal::embeddedNedFiles.emplace_back("dsb/FlowApp.ned", flow_app_ned));

}  // namespace dsb::omnetpp_adapter

void dsb::InetScheduler::prepare() {
  for (const Node& node : federate().nodes()) {
    if (placement_.modules.count(&node) != 0) continue;
    throw Error(DSB_REFUSED, fmt::format(R"(the scenario places node "{}" here, but no dsb.BackplaneInterface has )"
                                         "that name; give its module one",
                                         node.name));
  }
  omnetpp_adapter::add_routes(federate(), placement_);
}
