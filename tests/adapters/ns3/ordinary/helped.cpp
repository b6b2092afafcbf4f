// SPDX-License-Identifier: GPL-2.0-only
// Federates the ordinary networks through BackplaneHelper. Their ends are the scenario's nodes "a" and "gateway".
#include <ns3/command-line.h>
#include <ns3/simulator.h>

#include <dsb/ns3_helper.hpp>

#include "networks.hpp"

int main(int argc, char** argv) {
  ordinary::Shape shape;
  ns3::CommandLine line;
  line.AddValue("network", "", shape.network);
  line.AddValue("routing", "", shape.routing);
  line.AddValue("list", "", shape.list);
  line.Parse(argc, argv);

  const ordinary::Ends ends = ordinary::build(shape);
  ns3::BackplaneHelper backplane;
  backplane.Install(ends.host, "a");
  backplane.Install(ends.gateway, "gateway");
  backplane.Run();
  ns3::Simulator::Destroy();
}
