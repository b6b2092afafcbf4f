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

  Time send(Time now, const kernel::IpView& ip) override {
    static_assert(dropped == Transmitter::dropped);
    return transmitter_.send(now, ip, tally_);
  }

  [[nodiscard]] Counts counts() const override {
    const kernel::ChannelOutcome outcome = transmitter_.outcome();
    return {outcome.packets, outcome.bytes, outcome.drops, tally_.fingerprint, tally_.last_activity};
  }

 private:
  Transmitter transmitter_;
  kernel::Tally tally_;
};

}  // namespace
}  // namespace dsb::link

std::unique_ptr<dsb::schemas::LinkModel> dsb::schemas::make_link_model(const LinkModel::Settings& settings) {
  return std::make_unique<link::OutsidersLink>(settings);
}
