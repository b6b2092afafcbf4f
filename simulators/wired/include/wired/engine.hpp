#pragma once

#include <memory>

#include "kernel/engine.hpp"
#include "wired/packet.hpp"

namespace dsb::wired {

using Boundary = kernel::Boundary<Packet>;
using Engine = kernel::Engine<Packet>;

/// A simulator of point-to-point links, IPv4 routers and hosts. `network` has no cells.
/// The network may be freed afterwards. `boundary` may be null if no link has a remote end.
std::unique_ptr<Engine> make_engine(const model::Network& network, Boundary* boundary = nullptr);

}  // namespace dsb::wired
