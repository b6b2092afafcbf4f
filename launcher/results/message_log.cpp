#include "results/message_log.hpp"

#include <algorithm>

#include "results/percentiles.hpp"
#include "results/run_error.hpp"
#include "schemas/messages.hpp"

namespace dsb::launcher {

std::string destination_name(const model::Scenario& scenario, std::uint64_t destination) {
  return destination == schemas::messages::everyones_id ? schemas::messages::everyone
                                                        : scenario.node_names.at(destination);
}

void MessageTally::add(const MessageResult& message) {
  ++summary_.sent;
  if (message.fate != MessageFate::delivered) {
    ++(message.fate == MessageFate::lost ? summary_.lost : summary_.in_flight);
    return;
  }
  ++summary_.delivered;
  summary_.bytes_delivered += message.size;
  latencies_.push_back(message.latency);
}

MessageSummary MessageTally::summary() {
  if (latencies_.empty()) return summary_;
  std::ranges::sort(latencies_);
  __extension__ __int128 total_ns = 0;
  for (const model::Time latency : latencies_) total_ns += latency.count();
  const auto percentile = [this](std::size_t percent) {
    return model::in_seconds(latencies_[nearest_rank(latencies_.size(), percent)]);
  };
  summary_.min_s = model::in_seconds(latencies_.front());
  summary_.mean_s = static_cast<double>(total_ns) / static_cast<double>(latencies_.size()) / 1e9;
  summary_.p50_s = percentile(50);
  summary_.p90_s = percentile(90);
  summary_.p99_s = percentile(99);
  summary_.max_s = percentile(100);
  return summary_;
}

void MessageLog::add(const backplane::Report& report, const std::string& application) {
  by_rank_.resize(std::max<std::size_t>(by_rank_.size(), report.rank + 1));
  std::size_t count = 0;
  report.messages.sent.for_each([&count](const auto& /*record*/) { ++count; });
  by_rank_[report.rank] = {application, report.messages, std::vector(count, model::never), std::vector<bool>(count)};
}

MessageLog::Application& MessageLog::sender_of(std::uint64_t rank, std::uint64_t id) {
  if (rank < by_rank_.size() && id < by_rank_[rank].arrivals.size()) return by_rank_[rank];
  throw RunError("an application heard of a message that none sent; see whether a simulator alters baggage");
}

void MessageLog::match(model::Time stop) {
  for (std::size_t rank = 0; rank < by_rank_.size(); ++rank) {
    Application& application = by_rank_[rank];
    application.lost.assign(application.lost.size(), stop == model::never);
    application.report.lost.for_each([&](const auto& record) { sender_of(rank, record[0]).lost[record[0]] = true; });
    application.report.received.for_each([&](const auto& record) {
      const auto [time, sender, id] = record;
      model::Time& arrival = sender_of(sender, id).arrivals[id];
      arrival = std::min(arrival, model::Time(time));
    });
  }
}

void MessageLog::for_each(const std::function<void(const std::string&, const MessageResult&)>& visit) const {
  for (const Application& application : by_rank_) {
    std::uint64_t id = 0;
    application.report.sent.for_each([&](const auto& record) {
      const auto [time, size, source, destination, tcp] = record;
      MessageResult message{id, model::Time(time), size, source, destination, tcp != 0};
      if (application.arrivals[id] != model::never) {
        message.fate = MessageFate::delivered;
        message.latency = application.arrivals[id] - message.sent_at;
      } else if (application.lost[id]) {
        message.fate = MessageFate::lost;
      }
      visit(application.name, message);
      ++id;
    });
  }
}

std::map<model::NodeIndex, model::Position> MessageLog::places() const {
  const auto metres = [](std::uint64_t millimetres) {
    return static_cast<double>(static_cast<std::int64_t>(millimetres)) / 1000;
  };
  std::map<model::NodeIndex, model::Position> places;
  for (const Application& application : by_rank_) {
    application.report.places.for_each([&](const auto& record) {
      places[static_cast<model::NodeIndex>(record[0])] = {metres(record[1]), metres(record[2]), 0};
    });
  }
  return places;
}

}  // namespace dsb::launcher
