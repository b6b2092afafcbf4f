// The wired engine passing its native packet as one block of bytes: the yardstick for the cost of items.

#include "adapters/engine_program.hpp"
#include "wired/engine.hpp"

int main(int argc, char** argv) {
  using dsb::wired::Packet;
  const auto register_whole_packet = [](dsb::Federate<dsb::adapters::Crossing<Packet>>& federate,
                                        bool /*beside_outsiders*/) {
    dsb_register_field(dsb_register_protocol(federate.handle(), "native", 0), "packet", DSB_BYTES, 0, sizeof(Packet));
  };
  return dsb::adapters::run_engine("native", argc, argv, dsb::wired::make_engine, register_whole_packet,
                                   [](Packet&) {});
}
