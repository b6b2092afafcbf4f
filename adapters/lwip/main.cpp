// dsb-lwip: a host that runs the installed lwIP on simulated time.

#include "host.hpp"

int main() {
  using namespace dsb::lwip_adapter;
  return dsb::run<dsb_ip_packet>("lwip", [](Federate& federate) {
    dsb_register_ip_packet(federate.handle(), 0);
    federate.complete_registration();
    check_part(federate);
    Host(federate).run();
  });
}
