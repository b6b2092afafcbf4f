// lwIP without the backplane: one stack is both ends of some TCP flows, over the least that can be called a link.
//
//   lwip_plain FLOWS BYTES RATE_BPS DELAY_NS

#include <algorithm>
#include <array>
#include <deque>
#include <iostream>
#include <string>

#include "flow_end.hpp"
#include "stack.hpp"

namespace {

using dsb::Time;
using dsb::lwip_adapter::FlowEnd;

constexpr std::uint32_t own_address = 0x0a000001;
constexpr std::uint16_t first_source_port = 0x8000;
constexpr std::uint16_t first_destination_port = 0x1000;

/// One direction of the link.
struct Line {
  [[nodiscard]] Time next_arrival() const { return packets.empty() ? dsb::never : packets.front().first; }

  Time free_at{};
  std::deque<std::pair<Time, std::vector<std::uint8_t>>> packets;
};

}  // namespace

int main(int count, char** words) {
  if (count != 5) return 2;
  dsb::Link link{};
  link.rate_bps = std::stoull(words[3]);
  link.delay = Time(std::stoll(words[4]));

  Time now{};
  std::array<Line, 2> lines;
  std::uint64_t packets = 0;
  dsb::lwip_adapter::Stack stack(own_address, [&](std::span<const std::uint8_t> packet) {
    constexpr std::size_t source = 12;
    constexpr std::size_t destination = 16;
    constexpr std::size_t source_port = 20;
    Line& line = lines[packet[source_port] >= first_source_port >> 8U ? 0 : 1];
    line.free_at = std::max(line.free_at, now) + link.transmission_time(packet.size());
    auto& bytes =
        line.packets.emplace_back(line.free_at + link.delay, std::vector(packet.begin(), packet.end())).second;
    // It then comes from the peer, and its checksums still hold.
    std::swap_ranges(&bytes[source], &bytes[destination], &bytes[destination]);
    ++packets;
  });

  const dsb::Node node{};
  dsb::Flow flow{};
  flow.destination = own_address + 1;
  flow.protocol = IP_PROTO_TCP;
  flow.packet = 1000;
  flow.bytes = std::stoull(words[2]);
  std::deque<FlowEnd> ends;
  for (int index = 0; index < std::stoi(words[1]); ++index) {
    flow.source_port = first_source_port + index;
    flow.destination_port = first_destination_port + index;
    flow.from = nullptr;
    ends.emplace_back(flow, 1, now, dsb::Report(nullptr));
    flow.from = &node;
    ends.emplace_back(flow, 1, now, dsb::Report(nullptr)).act();
  }

  for (;;) {
    Line& line = lines[lines[0].next_arrival() <= lines[1].next_arrival() ? 0 : 1];
    now = std::min(line.next_arrival(), stack.next_timer());
    if (now == dsb::never) break;
    stack.advance(now);
    if (now != line.next_arrival()) continue;
    stack.input(line.packets.front().second);
    line.packets.pop_front();
  }
  std::cout << R"({"packets": )" << packets << "}\n";
}
