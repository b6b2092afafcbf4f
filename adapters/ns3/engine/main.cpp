// SPDX-License-Identifier: GPL-2.0-only
// dsb-ns3: runs one part of a scenario on ns-3's models, as a federate.
#include <iostream>

#include "adapters/engine_arguments.hpp"
#include "adapters/hosting.hpp"
#include "packet_codec.hpp"
#include "part.hpp"

int main(int argc, char** argv) {
  using namespace dsb::ns3_adapter;
  const auto arguments = dsb::adapters::EngineArguments::parse("ns3", argc, argv);
  if (!arguments) {
    std::cerr << "Like ns-3, this program is under the GPL, version 2.\n";
    return 2;
  }
  return dsb::run<Items>("ns3", [&](dsb::Federate<Items>& federate) {
    federate.keep_protocols(arguments->protocols);
    PacketCodec::register_protocols(federate);
    dsb::adapters::register_handover(federate, !arguments->protocols.empty());
    run_part(arguments->read_part(), federate);
  });
}
