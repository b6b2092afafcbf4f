#include "sync/reduction.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace dsb::rtikit {

Reduction::Reduction(const Config& config, const LinkPlan& plan, Outbox& outbox, Statistics& statistics)
    : rank_(config.rank),
      size_(static_cast<Rank>(config.names.size())),
      stages_(std::bit_width(size_ - 1)),
      plan_(plan),
      outbox_(outbox),
      statistics_(statistics) {
  for (auto& stages : received_) stages.resize(stages_);
}

std::vector<Rank> Reduction::partners() const {
  std::vector<Rank> ranks;
  for (unsigned stage = 0; stage < stages_; ++stage) ranks.insert(ranks.end(), {ahead(stage), behind(stage)});
  return ranks;
}

Rank Reduction::awaited() const {
  // Past the last stage it waits for transient batches, whose senders the counts do not name.
  if (stage_ == stages_ && !plan_.inputs.empty()) return plan_.inputs.front().peer;
  return behind(stage_ < stages_ ? stage_ : 0);
}

void Reduction::join(Time wanted) {
  running_ = true;
  epoch_ = outbox_.epoch();
  stage_ = 0;
  minimum_ = {};
  batches_expected_ = 0;
  include(wanted, plan_.influence);
  for (const auto& output : plan_.outputs) {
    outbox_.seal(output.peer);
    const Lane::Tally sent = outbox_.lane(output.peer).take_tally();
    if (sent.batches == 0) continue;
    include(sent.earliest, output.peer_influence);
    include({(output.peer + size_ - rank_) % size_, sent.batches});
  }
  outbox_.begin_next_epoch();
  send_stage();
}

std::optional<Reduction::Result> Reduction::advance() {
  if (!running_) return std::nullopt;
  std::uint32_t& received = received_stages_[epoch_ % 2];
  while (stage_ < stages_ && (received >> stage_ & 1U) != 0) {
    merge_stage(received_[epoch_ % 2][stage_]);
    ++stage_;
    send_stage();
  }
  if (stage_ < stages_ || batches_received_[epoch_] < batches_expected_) return std::nullopt;

  running_ = false;
  received = 0;
  batches_received_[epoch_] = 0;
  ++statistics_.reductions;
  const bool shielded = plan_.influence.depth < minimum_.bound.depth;
  return Result{minimum_.earliest, after(minimum_.bound.time, Time{shielded ? 1 : 0})};
}

void Reduction::on_frame(const Frame& frame) {
  Reader reader(frame.payload);
  const auto stage = reader.get<std::uint32_t>();
  if (stage >= stages_) throw Malformed("a corrupt reduction message");
  received_[frame.tag % 2][stage].assign(reader.rest().begin(), reader.rest().end());
  received_stages_[frame.tag % 2] |= 1U << stage;
}

void Reduction::include(Time time, const Influence& influence) {
  minimum_.earliest = std::min(minimum_.earliest, time);
  const Bound bound{after(time, influence.lookahead), influence.lookahead == Time{0} ? influence.depth + 1 : 0};
  minimum_.bound = std::min(minimum_.bound, bound);
}

void Reduction::include(const Transients& transients) {
  if (transients.distance == 0) {
    batches_expected_ += transients.batches;
    return;
  }
  const auto same = std::find_if(in_transit_.begin(), in_transit_.end(),
                                 [&](const Transients& held) { return held.distance == transients.distance; });
  if (same == in_transit_.end()) {
    in_transit_.push_back(transients);
  } else {
    same->batches += transients.batches;
  }
}

void Reduction::send_stage() {
  if (stage_ == stages_) return;
  message_.clear();
  message_.put(std::uint32_t{stage_}).put(minimum_);
  // Each set bit of a distance is covered by the stage of that bit.
  const std::uint64_t step = std::uint64_t{1} << stage_;
  std::erase_if(in_transit_, [&](const Transients& transients) {
    if ((transients.distance & step) == 0) return false;
    message_.put(Transients{transients.distance - step, transients.batches});
    return true;
  });
  outbox_.send(ahead(stage_), {FrameKind::reduction, epoch_, message_.bytes()});
  ++statistics_.reduction_messages;
}

void Reduction::merge_stage(ByteView payload) {
  Reader reader(payload);
  const auto theirs = reader.get<Minimum>();
  minimum_ = {std::min(minimum_.earliest, theirs.earliest), std::min(minimum_.bound, theirs.bound)};
  while (!reader.done()) include(reader.get<Transients>());
}

}  // namespace dsb::rtikit
