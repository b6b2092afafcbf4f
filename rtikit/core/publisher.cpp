#include "core/publisher.hpp"

#include <fmt/core.h>

#include "core/describe.hpp"

namespace dsb::rtikit {

Publisher::Publisher(const Config& config, const Declarations& declarations, const LinkPlan& plan, Outbox& outbox,
                     Statistics& statistics)
    : config_(config), declarations_(declarations), outbox_(outbox), statistics_(statistics), stop_(config.stop) {
  const bool has_conditional = plan.has_conditional_channel();
  auto route = plan.routes.begin();
  for (const auto& link : declarations.published) {
    const auto first = route;
    while (route != plan.routes.end() && static_cast<std::size_t>(route->publication) == links_.size()) ++route;
    links_.push_back({link.lookahead, {first, route}});
    shortcuts_.push_back({link.lookahead});
    // An update to a conditional channel moves the clocks.
    if (route - first == 1 && !has_conditional)
      shortcuts_.back() = {link.lookahead, &outbox.lane(first->peer), first->slot};
  }
}

std::span<std::byte> Publisher::scratch(std::size_t bytes) {
  if (scratch_.size() <= bytes) scratch_.resize(bytes + 1);
  return {scratch_.data(), bytes};
}

void Publisher::refuse(std::size_t index, Time now, Time time, std::size_t bytes) const {
  const std::string sender = describe(config_, config_.rank);
  if (index >= links_.size()) throw Error(fmt::format("{} sent on a link that it does not publish", sender));
  const std::string link = describe(declarations_.published[index]);
  if (bytes > max_message_bytes) {
    throw Error(fmt::format("{} sent {} bytes on {}; the limit is {}", sender, bytes, link, max_message_bytes));
  }
  if (now == never) throw Error(fmt::format("{} sent on {} after its run was over", sender, link));
  throw Error(fmt::format(
      "{} violated its lookahead on {}: at {} it sent an update for {}, but the lookahead of {} allows none before {}",
      sender, link, describe(now), describe(time), describe(links_[index].lookahead),
      describe(after(now, links_[index].lookahead))));
}

void Publisher::refuse_commit(std::size_t bytes) const {
  throw Error(fmt::format("{} committed {} bytes that it had not reserved", describe(config_, config_.rank), bytes));
}

}  // namespace dsb::rtikit
