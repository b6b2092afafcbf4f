#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "wireless/cell.hpp"

namespace dsb::wireless::test {

/// A network of one cell, whose radios have no position.
inline model::Network cell_of(std::uint32_t radios, model::RadioOptions options = {}) {
  model::Network network;
  network.cells.push_back({{}, "cell", options, {}});
  for (std::uint32_t radio = 0; radio < radios; ++radio) {
    network.nodes.push_back({model::NodeId{radio}, radio + 1, 0, 0});
    network.cells[0].radios.push_back({radio, {}, {}});
  }
  return network;
}

/// A network of one cell, whose radios stand on a line at these distances in metres.
inline model::Network cell_on_a_line(const std::vector<double>& places, model::RadioOptions options = {}) {
  model::Network network = cell_of(static_cast<std::uint32_t>(places.size()), options);
  for (model::Radio& radio : network.cells[0].radios) radio.path = {{Time{}, {places[radio.node], 0, 0}}};
  return network;
}

/// Drives a cell and logs what happens to its packets, which it numbers in order.
class CellBench {
 public:
  struct Entry {
    Time time;
    Outcome::Kind kind;
    RadioIndex radio;
    std::uint32_t packet;
    std::uint32_t retries;

    bool operator==(const Entry&) const = default;
  };

  explicit CellBench(const model::Network& network) : cell(network.cells[0], network) {}

  bool send(Time time, RadioIndex from, RadioIndex to, std::uint16_t size) {
    run_until(time);
    Packet packet;
    packet.ip.source = packets_++;
    packet.ip.total_length = size;
    return cell.enqueue(from, to, packet, time);
  }

  void run_until(Time end) {
    for (Time now = cell.next_event_time(); now < end; now = cell.next_event_time()) {
      const Outcome outcome = cell.step();
      last_event = now;
      if (outcome.kind == Outcome::Kind::nothing) continue;
      log.push_back({now, outcome.kind, outcome.radio, outcome.packet.ip.source, outcome.packet.radio_retries});
    }
  }

  /// The IP throughput in Mbps at radio 0, while every other radio always has a packet for it.
  double saturate(std::uint32_t radios, std::uint16_t size, Time duration) {
    constexpr Time refill = std::chrono::milliseconds(20);
    for (Time now{}; now < duration; now += refill) {
      for (RadioIndex radio = 1; radio < radios; ++radio) {
        while (send(now, radio, 0, size)) {
        }
      }
    }
    run_until(duration);
    return 8e3 * size * static_cast<double>(count(Outcome::Kind::arrived)) / static_cast<double>(duration.count());
  }

  [[nodiscard]] std::size_t count(Outcome::Kind kind) const {
    return std::count_if(log.begin(), log.end(), [kind](const Entry& entry) { return entry.kind == kind; });
  }

  Cell cell;
  std::vector<Entry> log;
  Time last_event{};

 private:
  std::uint32_t packets_ = 0;
};

}  // namespace dsb::wireless::test
