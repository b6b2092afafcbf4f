#pragma once

#include <memory>

#include "kernel/engine.hpp"
#include "wireless/packet.hpp"
#include "wireless/transmission.hpp"

namespace dsb::wireless {

using Boundary = kernel::Boundary<Packet>;
using Engine = kernel::Engine<Packet>;

/// A simulator of 802.11 cells and fields, with the hosts, routers and point-to-point links around them.
/// The network may be freed afterwards. `boundary` may be null if no link has a remote end.
std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary = nullptr);

/// Of an engine that `make_engine` made.
SharedAir& shared_air(Engine& engine);

}  // namespace dsb::wireless
