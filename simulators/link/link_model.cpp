#include "schemas/link_model.hpp"

#include "link/transmitter.hpp"

namespace dsb::link {
namespace {

Transmitter make_transmitter(const schemas::LinkModel::Settings& settings) {
  model::Network network;
  network.seed = settings.seed;
  network.stop = settings.stop;
  model::QueueOptions& queue = network.queues.emplace_back();
  queue.limit = settings.queue;
  queue.ecn_threshold = settings.ecn_threshold;
  queue.ecn = settings.ecn;
  network.changes = settings.changes;
  queue.discipline.name = settings.discipline;
  for (const auto& [key, number, time] : settings.options) queue.discipline.options.push_back({key, number, time});
  const model::Link link{.id = model::LinkId{settings.channel / 2},
                         .rate_bps = settings.rate_bps,
                         .delay = settings.delay,
                         .loss = settings.loss};
  return {network, link, settings.channel % 2};
}

class OutsidersLink final : public schemas::LinkModel {
 public:
  explicit OutsidersLink(const Settings& settings) : transmitter_(make_transmitter(settings)), tally_(settings.stop) {}

  [[nodiscard]] bool is_first_in_first_out() const override { return !transmitter_.has_scheduler(); }

  Sent send(Time now, const kernel::IpView& ip, bool ecn_capable) override {
    if (transmitter_.try_send(now, ip, tally_)) return {transmitter_.arrival(), false, false};
    fates_.clear();
    transmitter_.offer({now, ip, 0, 0, ecn_capable}, tally_, fates_);
    return {fates_.at(0).time, fates_[0].dropped, fates_[0].marked};
  }

  [[nodiscard]] Counts counts() const override {
    const kernel::ChannelOutcome outcome = transmitter_.outcome();
    return {outcome.packets, outcome.bytes, outcome.drops, tally_.marked, tally_.fingerprint, tally_.last_activity};
  }

 private:
  Transmitter transmitter_;
  kernel::Tally tally_;
  std::vector<Fate> fates_;
};

}  // namespace
}  // namespace dsb::link

std::unique_ptr<dsb::schemas::LinkModel> dsb::schemas::make_link_model(const LinkModel::Settings& settings) {
  return std::make_unique<link::OutsidersLink>(settings);
}
