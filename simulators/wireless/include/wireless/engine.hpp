#pragma once

#include <memory>

#include "kernel/engine.hpp"
#include "wireless/packet.hpp"

namespace dsb::wireless {

using Boundary = kernel::Boundary<Packet>;
using Engine = kernel::Engine<Packet>;

/// A simulator of 802.11a cells, with the hosts, routers and point-to-point links around them.
/// The network may be freed afterwards. `boundary` may be null if no link has a remote end.
std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary = nullptr);

}  // namespace dsb::wireless
