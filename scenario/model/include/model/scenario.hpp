#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "model/engines.hpp"
#include "model/network.hpp"

namespace dsb::model {

/// An entry of the scenario's `federates`: one process, which holds exactly the nodes that name it.
struct DeclaredFederate {
  std::string name;
  Engine engine = Engine::outside;
  std::vector<std::string> command;    ///< For an outside simulator. It runs in `Scenario::folder`.
  std::vector<std::string> protocols;  ///< The only protocols that the engine registers; empty means all.
};

struct Placement {
  static constexpr std::uint32_t unpinned = 0xffffffff;
  Engine engine = Engine::wired;      ///< That of the federate, if pinned.
  std::uint32_t federate = unpinned;  ///< In `Scenario::federates`.
};

/// A node's place in the dominator tree that routing finds. Each connected part of the network has one root.
struct DominatorTreeNode {
  NodeIndex dominator = 0;  ///< The nearest node that every path to the root passes. The root is its own.
  std::uint32_t depth = 0;  ///< Hops to the root.
};

struct Scenario {
  std::string file;    ///< As the user gave it, for messages.
  std::string folder;  ///< Absolute; relative paths in the scenario start here.
  Network network;
  std::vector<std::string> node_names;
  std::vector<Placement> placements;              ///< One for each node.
  std::vector<DominatorTreeNode> dominator_tree;  ///< One for each node, once it has routes.
  std::vector<DeclaredFederate> federates;
  std::vector<std::string> notes;  ///< What was assumed, for the user to read.
};

}  // namespace dsb::model
