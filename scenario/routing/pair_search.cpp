#include "pair_search.hpp"

#include <tuple>

namespace dsb::routing {

void PairSearch::Side::restart(Place origin, const Mesh& mesh) {
  for (const Place place : labelled) labels[place] = {};
  labelled.assign(1, origin);
  labels[origin].distance = 0;
  parents.clear();
  frontier.clear();
  frontier.push(0, origin);
  waiting_steps = mesh.steps[origin].size();
}

std::vector<PairSearch::Hop>& PairSearch::find(Place source, Place destination) {
  sides_[0].restart(source, mesh_);
  sides_[1].restart(destination, mesh_);
  shortest_ = impassable;
  meetings_.clear();
  hops_.clear();
  // When this ends, every shortest path has a place that both sides have labelled with its true distance.
  while (!sides_[0].frontier.empty() && !sides_[1].frontier.empty() &&
         sides_[0].frontier.nearest() + sides_[1].frontier.nearest() + mesh_.least_cost <= shortest_) {
    const unsigned side = sides_[0].waiting_steps <= sides_[1].waiting_steps ? 0 : 1;
    for (const Cost level = sides_[side].frontier.nearest(); sides_[side].frontier.nearest() == level;) advance(side);
  }
  for (const Place meeting : meetings_) {
    collect(0, meeting);
    collect(1, meeting);
  }
  // Where costs differ, the two sides can overlap.
  const auto identity = [](const Hop& hop) { return std::tie(hop.from, hop.edge); };
  std::ranges::sort(hops_, {}, identity);
  hops_.erase(std::ranges::unique(hops_, {}, identity).begin(), hops_.end());
  return hops_;
}

void PairSearch::advance(unsigned side) {
  Side& own = sides_[side];
  const auto [distance, place] = own.frontier.pop();
  if (distance != own.labels[place].distance) return;
  own.waiting_steps -= mesh_.steps[place].size();
  for (const Step& step : mesh_.steps[place]) {
    const Cost further = distance + (side == 0 ? step.cost : step.cost_back);
    Label& label = own.labels[step.to];
    if (further > label.distance || further >= impassable) continue;
    if (further < label.distance) {
      if (label.distance == impassable) {
        own.labelled.push_back(step.to);
        own.waiting_steps += mesh_.steps[step.to].size();
      }
      label = {further, none, false};
      own.frontier.push(further, step.to);
      const Cost whole = further + sides_[1 - side].labels[step.to].distance;
      if (whole < shortest_) meetings_.clear();
      shortest_ = std::min(shortest_, whole);
      if (whole == shortest_) meetings_.push_back(step.to);
    }
    own.parents.push_back({place, step.edge, label.first_parent});
    label.first_parent = static_cast<std::uint32_t>(own.parents.size() - 1);
  }
}

void PairSearch::collect(unsigned side, Place meeting) {
  Side& own = sides_[side];
  for (pending_.assign(1, meeting); !pending_.empty();) {
    const Place place = pending_.back();
    pending_.pop_back();
    if (std::exchange(own.labels[place].collected, true)) continue;
    for (std::uint32_t at = own.labels[place].first_parent; at != none; at = own.parents[at].next) {
      const Parent& parent = own.parents[at];
      hops_.push_back(side == 0 ? Hop{parent.place, parent.edge, place} : Hop{place, parent.edge, parent.place});
      pending_.push_back(parent.place);
    }
  }
}

}  // namespace dsb::routing
