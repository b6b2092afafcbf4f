#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/scenario.hpp"

/// Decides which processes run a scenario, and which nodes each holds.
namespace dsb::launcher {

struct PlannedFederate {
  std::string name;  ///< Unique: the declared one, or the engine's, numbered if there are several ("wired-0").
  model::Engine engine = model::Engine::wired;
  std::vector<std::string> command;    ///< For an outside simulator.
  std::vector<std::string> protocols;  ///< The only protocols that the engine registers; empty means all.
  bool is_ns3_program = false;         ///< As in model::DeclaredFederate, as are the next two.
  bool is_application = false;
  bool is_caller = false;
  std::uint32_t nodes = 0;  ///< Zero only for an outside simulator or application, or in a network of no nodes.
  double hops = 0;          ///< The packet hops that its nodes are expected to send.
  double load = 0;          ///< Its expected work, in units of one hop on the wired engine.
};

/// The links between two federates. Links are full duplex, so the lookahead holds both ways.
struct Border {
  std::uint32_t first = 0;  ///< In `Partition::federates`; less than `second`.
  std::uint32_t second = 0;
  model::Time lookahead{};        ///< The least delay of the links; never zero.
  model::LinkId shortest_link{};  ///< The first link with that delay.
  std::uint32_t links = 0;
  double packets = 0;                        ///< Expected to cross, both ways together.
  model::Time air_lookahead = model::never;  ///< Of the fields that the two share.
  std::optional<model::CellId> field{};      ///< The one that sets `lookahead`, if no link does.
};

struct Partition {
  std::vector<PlannedFederate> federates;  ///< By rank; at least one.
  std::vector<std::uint32_t> owners;       ///< The rank of each node's federate.
  std::vector<Border> borders;             ///< Ordered by `first`, then `second`.
  std::vector<std::string> notes;          ///< Why there are more or fewer federates than wanted.
};

/// A field's regions must keep within microseconds of each other, so a split often slows it down.
enum class FieldSplit : std::uint8_t { always, if_faster };

/// Cuts a scenario that has its routes into `wanted` federates, or as near to that as it allows. The result depends on
/// the arguments alone. Throws schemas::InputError if pins or engines would split a cell or a zero-delay link.
Partition partition(const model::Scenario& scenario, std::uint32_t wanted, FieldSplit split = FieldSplit::always);

/// The cut that should finish soonest on `processors`, for a run that asks for no number of federates. Throws likewise.
Partition fastest_partition(const model::Scenario& scenario, double processors);

}  // namespace dsb::launcher
