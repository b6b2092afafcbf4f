#include "application/link_changes.hpp"

#include <fmt/core.h>

#include "schemas/text.hpp"

namespace dsb::backplane {

std::vector<std::uint32_t> LinkChanges::channels_between(std::uint32_t from, std::uint32_t to) {
  const std::vector<ChangeableLink>& links = session_.assignment().link_control->links;
  for (auto channel = static_cast<std::uint32_t>(channels_.size()); channel < 2 * links.size(); ++channel) {
    const std::array<std::uint32_t, 2>& ends = links[channel / 2].addresses;
    channels_.emplace(std::pair(ends[channel % 2], ends[1 - channel % 2]), channel);
  }
  std::vector<std::uint32_t> channels;
  for (auto [found, end] = channels_.equal_range({from, to}); found != end; ++found) channels.push_back(found->second);
  return channels;
}

LinkChanges::Checked LinkChanges::check(const char* from, const char* to, const dsb_link_change& change) {
  const auto require = [&](bool holds, const std::string& cause) {
    if (holds) return;
    throw std::invalid_argument(
        fmt::format("it changes the link between {} and {}, but {}", schemas::quote(from), schemas::quote(to), cause));
  };
  const std::optional<LinkControl>& control = session_.assignment().link_control;
  require(control.has_value(), R"(only an application with "changes_links": true in its entry of "federates" may)");
  for (const char* name : {from, to})
    require(session_.address_of(name) != 0, "there is no node " + schemas::quote(name));
  std::vector<std::uint32_t> channels = channels_between(session_.address_of(from), session_.address_of(to));
  require(!channels.empty(), "no link joins them");
  for (std::size_t count = (change.flags & DSB_ONE_WAY) != 0 ? 0 : channels.size(); count-- > 0;)
    channels.push_back(channels[count] ^ 1U);

  const auto sets = [&](unsigned flag) { return (change.flags & flag) != 0; };
  require(change.flags < 2 * DSB_ONE_WAY, fmt::format("its flags, {}, are unknown", change.flags));
  require((change.flags & ~DSB_ONE_WAY) != 0, "it names nothing to change");
  require(!sets(DSB_SET_RATE) || (change.rate_bps > 0 && change.rate_bps <= INT64_MAX),
          "a rate is at least 1 bps; to stop a link, take it down");
  require(!sets(DSB_SET_LOSS) || (change.loss >= 0 && change.loss <= 1), "a loss is from 0 to 1");
  require(!sets(DSB_SET_WEIGHT) || (change.weight >= 1e-6 && change.weight <= 1e9), "a weight is from 1e-6 to 1e9");
  require(!sets(DSB_SET_WEIGHT) || control->routes_follow_weight,
          R"(routes ignore weights; add "routing": {"metric": "weight"})");
  for (const std::uint32_t channel : channels) {
    const base::Time lookahead = control->links[channel / 2].lookaheads[channel % 2];
    require(lookahead != base::never,
            R"(an outside simulator holds one of its ends, and can only follow the scenario's "changes")");
    require(
        !sets(DSB_SET_DELAY) || change.delay >= lookahead.count(),
        fmt::format("a delay of {} ns is below its lookahead of {} ns, the least that the scenario gives it; give it "
                    "the least delay there, and raise that at the start",
                    change.delay, lookahead.count()));
  }
  const bool moves_routes = sets(DSB_SET_UP | DSB_SET_WEIGHT) || (sets(DSB_SET_DELAY) && control->routes_follow_delay);
  require(!moves_routes || control->outside_router.empty(),
          fmt::format(R"(routes would change, and federate {} can only follow the scenario's "changes")",
                      schemas::quote(control->outside_router)));
  return {
      channels,
      {sets(DSB_SET_UP) ? (change.up != 0 ? 1 : 0) : -1,
       sets(DSB_SET_RATE) ? static_cast<std::int64_t>(change.rate_bps) : -1, sets(DSB_SET_DELAY) ? change.delay : -1,
       sets(DSB_SET_LOSS) ? change.loss : -1, sets(DSB_SET_WEIGHT) ? change.weight : -1}};
}

}  // namespace dsb::backplane
