// SPDX-License-Identifier: GPL-2.0-only
// Meson builds this to learn whether the compiler, ns-3's headers and its libraries go together.
#include <ns3/ipv4-list-routing.h>
#include <ns3/simulator.h>

int main() {
  ns3::CreateObject<ns3::Ipv4ListRouting>();
  ns3::Simulator::Run();
}
