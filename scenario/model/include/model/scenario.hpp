#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/engines.hpp"
#include "model/name_list.hpp"
#include "model/network.hpp"

namespace dsb::model {

/// An entry of the scenario's `federates`: one process, which holds exactly the nodes that name it.
struct DeclaredFederate {
  std::string name;
  Engine engine = Engine::outside;
  std::vector<std::string> command;    ///< For an outside simulator. It runs in `Scenario::folder`.
  std::vector<std::string> protocols;  ///< The only protocols that the engine registers; empty means all.
  bool is_ns3_program = false;         ///< `command` knows nothing of dsb, and gets the ns-3 adapter preloaded.
  bool is_application = false;         ///< It holds no node, and sends messages from its hosts.
  bool is_caller = false;              ///< The application that started the launcher. It has no `command`.
  bool changes_links = false;          ///< An application that may, and so is linked to every engine.

  [[nodiscard]] bool is_outside_simulator() const { return engine == Engine::outside && !is_application; }
};

struct Placement {
  static constexpr std::uint32_t unpinned = 0xffffffff;
  Engine engine = Engine::wired;      ///< That of the federate, if pinned.
  std::uint32_t federate = unpinned;  ///< In `Scenario::federates`.
};

/// A node's place in the dominator tree that routing finds. Each connected part of the network has one root.
struct DominatorTreeNode {
  NodeIndex dominator = 0;  ///< The nearest node that every path to the root passes. The root is its own.
  std::uint32_t depth = 0;  ///< The fewest hops to the root.
};

/// What the report needs to draw the network as its author sees it. It changes no result.
struct Sketch {
  std::vector<std::optional<Position>> places;  ///< Of the nodes of a topology file, which are the first. Or empty.
  bool on_globe = false;                        ///< `x` is degrees east and `y` degrees north. Otherwise `y` is up.
  std::vector<NodeIndex> hosts;                 ///< Empty unless the network tells hosts from switches.
};

struct Scenario {
  std::string file;    ///< As the user gave it, for messages.
  std::string folder;  ///< Absolute; relative paths in the scenario start here.
  Network network;
  NameList node_names;
  CompactList<Placement> placements;              ///< One for each node.
  CompactList<DominatorTreeNode> dominator_tree;  ///< One for each node, once it has routes.
  RoutingOptions routing;
  /// By channel, once it has routes: some flow crosses it, and has an equally short path that does not.
  std::vector<bool> has_equal_path;
  std::vector<DeclaredFederate> federates;
  /// 10.0.0.1 by default. The nodes' addresses are consecutive from here, though not in the order of the nodes.
  Address first_address = 0x0a000001;
  std::vector<Subnet> subnets;               ///< Ascending. They overlap neither each other nor the nodes' addresses.
  std::map<NodeIndex, std::string> aliases;  ///< What an outside simulator calls a node, where that is not its name.
  std::vector<std::string> notes;            ///< What was assumed, for the user to read.
  std::vector<std::string> expected_warnings;
  Sketch sketch;

  /// Whether the user has asked not to be shown this warning or note.
  [[nodiscard]] bool expects(const std::string& warning) const {
    return std::any_of(expected_warnings.begin(), expected_warnings.end(),
                       [&](const std::string& words) { return warning.find(words) != std::string::npos; });
  }
};

}  // namespace dsb::model
