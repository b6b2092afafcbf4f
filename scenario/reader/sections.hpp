#pragma once

#include <optional>

#include "draft.hpp"
#include "schemas/json_document.hpp"
#include "topology/source.hpp"
#include "value.hpp"

/// A reader for each section of a scenario, in the order in which they run.
namespace dsb::reader {

// placement.cpp
void read_federates(Draft& draft, const Value& federates);
/// From the keys "engine" and "federate".
Pin read_pin(const Draft& draft, const Value& object);
/// Refuses `cause` if the node already has another engine or federate.
void pin_node(Draft& draft, model::NodeIndex node, const Pin& pin, const Value& cause);

// generators/campus.cpp
void generate_campuses(Draft& draft, const Value& campus);

// generators/data_centre.cpp
void generate_fat_tree(Draft& draft, const Value& fat_tree);
void generate_leaf_spine(Draft& draft, const Value& leaf_spine);

// model_choices.cpp
bool needs_ecn(const model::ModelChoice& congestion);
model::ModelChoice read_queue_discipline(const Value& queue);
/// What `tcp` leaves out is as in `inherited`.
model::ModelChoice read_congestion_control(const Value& tcp, const model::ModelChoice& inherited);

// nodes_and_links.cpp
model::QueueOptions read_queue(const Value& queue);
void import_topology(Draft& draft, const Value& root, const topology::Source& source);
void read_nodes(Draft& draft, const Value& nodes);
void read_links(Draft& draft, const Value& links);

// changes.cpp
void read_changes(Draft& draft, const nlohmann::json& document, const Value::Locate& locate);

// cells.cpp
void read_cells(Draft& draft, const Value& cells);

// channels.cpp
/// Nothing for a cell that has an access point and the air to itself, unless a file switches its radios.
std::optional<model::FieldOptions> read_field_options(const Value& entry, model::CellId cell, bool switches_radios);
/// Makes a field of the cells of each channel, once all are read.
void join_channels(Draft& draft, const Value& entries);

// addresses.cpp
/// The keys "addresses", "networks" and "ns3_node".
void read_addresses(Draft& draft, const Value& root);

// placement.cpp
/// Settles where each node runs. `everywhere` overrides every pin.
void place_nodes(Draft& draft, const Value& scenario, std::optional<model::Engine> everywhere);
/// For each declared federate, once the nodes are placed.
std::vector<bool> federates_with_nodes(const model::Scenario& scenario);
/// Whether a flow of this protocol can start or end at a node that has been placed.
bool speaks(const model::Scenario& scenario, model::NodeIndex node, model::Protocol protocol);

// applications.cpp
/// The keys "hosts" and "handover", once the nodes are placed. `caller` is as in Overrides.
void read_applications(Draft& draft, const Value& root, const std::optional<std::string>& caller);

// flows.cpp
/// What the keys of a flow say, apart from its ends.
struct Sending {
  std::uint32_t behaviour = 0;
  std::uint64_t bytes = 0;
  Time start{};
};
inline constexpr std::uint32_t max_udp_payload =
    schemas::ip::max_packet_bytes - schemas::ip::header_bytes - schemas::ip::udp_header_bytes;
inline constexpr std::uint64_t max_flow_bytes = std::uint64_t{1} << 60U;
model::TcpOptions read_tcp_options(const Value& tcp, model::TcpOptions options);
Sending read_sending(Draft& draft, const Value& flow, std::optional<std::uint64_t> usual_bytes);
void read_flow(Draft& draft, const Value& flow);
/// Refuses `cause` unless the flow is UDP, and its node is in an ad hoc cell.
void add_broadcast(Draft& draft, model::NodeIndex from, const Sending& sending, const Value& cause);
/// Refuses `cause` if an end of the flow cannot speak its protocol.
void check_flow_ends(const Draft& draft, const model::Flow& flow, const Value& cause);

// generators/traffic.cpp, flow_files.cpp
/// Generates the default traffic if `traffic` was left out.
/// `place` tells apart the entries of a list.
void generate_traffic(Draft& draft, const Value& traffic, std::uint32_t place);
/// In any of the formats of flow_files.hpp.
void read_flow_file(Draft& draft, const nlohmann::json& traffic, const Value::Locate& locate,
                    const topology::Source& source);

// traces.cpp
/// Adds to the scenario's "traces" what a --trace says, as in "link=a,b,every=1ms".
void add_trace_option(schemas::JsonDocument& document, const std::string& option);
/// Once the nodes are placed and the flows are read.
void read_traces(Draft& draft, const Value& traces);

// engine_abilities.cpp
void refuse_models_that_engines_lack(const Draft& draft);

// likely_mistakes.cpp
void note_likely_mistakes(model::Scenario& scenario);

}  // namespace dsb::reader
