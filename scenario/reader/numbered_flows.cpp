#include "numbered_flows.hpp"

#include <fmt/core.h>

#include <numeric>

namespace dsb::reader {

NumberedFlows::NumberedFlows(Draft& draft, const Value& traffic, const topology::Source& source, Counts counts)
    : draft_(draft), traffic_(traffic), source_(source) {
  traffic.forbid({"request", "response"},
                 fmt::format("does not go with {}, whose flows send one way", source.kind.description));
  sending_ = read_sending(draft, traffic, 0);
  const bool named_by_number = draft.find_node("0") || draft.find_node("1");
  if (named_by_number && (counts == Counts::nodes || draft.hosts.empty())) return;
  numbered_ = draft.hosts;
  if (!numbered_.empty() || draft.pins.empty()) return;
  numbered_.resize(draft.pins.size());
  std::iota(numbered_.begin(), numbered_.end(), 0);
  note(fmt::format("the file's numbers count the nodes in their order, from 0 for {}", draft.quoted_name(0)));
}

model::NodeIndex NumberedFlows::node(const topology::Rows& rows, std::string_view word) {
  const std::uint64_t number = rows.whole_number(word, "node", UINT32_MAX);
  if (number < numbered_.size()) return numbered_[number];
  if (!numbered_.empty()) {
    rows.refuse(word, fmt::format("there is no host {}: the network has {}, numbered from 0; make it larger", number,
                                  numbered_.size()));
  }
  if (const auto found = draft_.find_node(std::to_string(number))) return *found;
  rows.refuse(word, fmt::format("the network has no node {}; give the topology that the file was made for", number));
}

void NumberedFlows::add(const topology::Rows& rows, std::string_view from, std::string_view to, std::uint64_t bytes,
                        Time start) {
  const model::NodeIndex sender = node(rows, from);
  const model::NodeIndex receiver = node(rows, to);
  if (sender == receiver) rows.refuse(to, "the flow goes from " + draft_.quoted_name(sender) + " to itself");
  const model::CompactList<model::Flow>& flows = draft_.scenario.network.flows;
  if (flows.size() == max_scenario_flows) draft_.make_room(traffic_, 0, 0, 1);
  draft_.add_flow(sender, receiver, sending_.behaviour, bytes, after(sending_.start, start));
  check_flow_ends(draft_, flows.back(), traffic_);
}

void NumberedFlows::note(std::string_view text) {
  draft_.scenario.notes.push_back(fmt::format("{}: {}", source_.name, text));
}

}  // namespace dsb::reader
