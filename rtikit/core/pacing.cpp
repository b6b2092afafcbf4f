#include "core/pacing.hpp"

#include <algorithm>

#include "core/codec.hpp"

namespace dsb::rtikit {

void Pacing::impose(std::size_t held_bytes, Time wanted, bool blocked) {
  const bool caught_up = held_bytes < most_held_bytes / 2;
  const bool first = imposed_.empty();
  imposed_.resize(plan_.inputs.size());
  for (std::size_t index = 0; index < imposed_.size(); ++index) {
    const LinkPlan::Channel& input = plan_.inputs[index];
    const Time limit = caught_up ? never : after(wanted, input.lookahead);
    const Time least_step = blocked || caught_up ? Time{0} : input.lookahead / 2;
    if (!first && limit <= after(imposed_[index], least_step)) continue;
    imposed_[index] = limit;
    outbox_.send(input.peer, {FrameKind::pace, 0, bytes_of(limit)});
  }
  if (caught_up) imposed_.clear();
}

void Pacing::on_frame(Rank peer, const Frame& frame) {
  const auto limit = Reader(frame.payload).get<Time>();
  if (limit < Time{0}) throw Malformed("a negative time limit");
  std::erase_if(obeyed_, [&](const Limit& known) { return known.peer == peer; });
  if (limit != never) obeyed_.push_back({peer, limit});
  strictest_ = {};
  for (const Limit& known : obeyed_) {
    if (known.limit < strictest_.limit) strictest_ = known;
  }
}

}  // namespace dsb::rtikit
