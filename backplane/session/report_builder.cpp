#include "session/report_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "schemas/fingerprint.hpp"

namespace dsb::backplane {
namespace {

schemas::fingerprint::IpView ip_view(const dsb_packet_id& packet) {
  return {packet.source, packet.destination, packet.identification, packet.total_length};
}

}  // namespace

ReportBuilder::ReportBuilder(const Assignment& assignment) : stop_(assignment.config.stop) {
  for (const AssignedLink& link : assignment.links) links_.push_back({.channel = link.channel});
}

ChannelReport& ReportBuilder::on_link(std::uint32_t link) {
  if (link >= links_.size()) {
    throw std::invalid_argument(fmt::format("it reports on link {}, but has {} links", link, links_.size()));
  }
  return links_[link];
}

void ReportBuilder::hop(base::Time start, std::uint32_t link, const dsb_packet_id& packet) {
  ChannelReport& channel = on_link(link);
  if (start >= stop_) return;
  ++channel.hops;
  channel.bytes += packet.total_length;
  count(DSB_HOPS, 1);
  count(DSB_FINGERPRINT, schemas::fingerprint::hop(start, channel.channel, ip_view(packet)));
}

void ReportBuilder::drop(base::Time time, std::uint32_t link, const dsb_packet_id& packet) {
  // The packet is lost only after the run has stopped, and nobody else will count it.
  if (time >= stop_) return count(DSB_IN_FLIGHT, 1);
  std::uint32_t channel = schemas::fingerprint::no_channel;
  if (link != none) {
    ++on_link(link).drops;
    channel = on_link(link).channel;
  }
  count(DSB_DROPPED, 1);
  count(DSB_FINGERPRINT, schemas::fingerprint::drop(time, channel, ip_view(packet)));
  activity(time);
}

void ReportBuilder::delivery(base::Time time, const dsb_packet_id& packet) {
  count(DSB_DELIVERED, 1);
  count(DSB_FINGERPRINT, schemas::fingerprint::delivery(time, ip_view(packet),
                                                        {packet.source_port, packet.destination_port, packet.sequence,
                                                         packet.acknowledgment, packet.flags}));
  activity(time);
}

void ReportBuilder::count(dsb_counter counter, std::uint64_t amount) {
  static constexpr std::array counters{&Report::events,  &Report::hops,      &Report::created,     &Report::delivered,
                                       &Report::dropped, &Report::in_flight, &Report::fingerprint, &Report::marked};
  const auto index = static_cast<std::size_t>(counter);
  if (index >= counters.size()) throw std::invalid_argument(fmt::format("it reports the unknown counter {}", index));
  report_.*counters[index] += amount;
  report_.counts_packets |= counter != DSB_EVENTS && counter != DSB_FINGERPRINT;
}

void ReportBuilder::activity(base::Time time) { report_.last_activity = std::max(report_.last_activity, time); }

void ReportBuilder::throughput(base::Time time, std::uint64_t bytes) {
  if (time.count() < 0) throw std::invalid_argument("it reports throughput at a negative time");
  report_.throughput.add(time, bytes);
  bytes_delivered_ += bytes;
}

bool ReportBuilder::accounts_for_loss(std::uint32_t link) const {
  return links_[link].drops != 0 ||
         std::ranges::count(report_.channels, links_[link].channel, &ChannelReport::channel) != 0;
}

Report ReportBuilder::take() {
  for (const ChannelReport& link : links_) {
    if (link.hops != 0 || link.drops != 0) channel(link);
  }
  return std::move(report_);
}

}  // namespace dsb::backplane
