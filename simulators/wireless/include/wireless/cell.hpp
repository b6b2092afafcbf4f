#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kernel/air_use.hpp"
#include "model/network.hpp"
#include "model/random.hpp"
#include "wireless/medium.hpp"
#include "wireless/packet_queue.hpp"

namespace dsb::wireless {

/// What one step of a cell did to an IP packet. Each packet is `sent` at most once, and then either `arrived` or
/// `abandoned`, once, however many frames that takes.
struct Outcome {
  enum class Kind : std::uint8_t { nothing, sent, arrived, abandoned };
  Kind kind = Kind::nothing;
  RadioIndex radio = 0;  ///< The receiver of a packet that arrived, otherwise the sender.
  Packet packet;
};

/// The radios of a cell that has the air to itself, under the distributed coordination function: their queues, frame
/// exchanges and retries.
class Cell {
 public:
  Cell(const model::Cell& cell, const model::Network& network);

  /// False if the sender's queue is full. No event before `now` may be pending, and none is caused at `now`.
  bool enqueue(RadioIndex sender, RadioIndex receiver, const Packet& packet, Time now);

  void move(RadioIndex radio, const model::Position& position) { medium_->move(radio, position); }

  [[nodiscard]] Time next_event_time() const;
  /// Runs the one event at `next_event_time`.
  Outcome step();

  /// The packets in the queues that have not reached their receivers.
  [[nodiscard]] std::uint64_t packets_held() const;
  /// As a kernel::Probe.
  [[nodiscard]] kernel::Reading read(Time time, const kernel::ChannelOutcome& usage) const;

 private:
  /// The progress of the packet at the front of a queue.
  struct Attempts {
    std::uint8_t short_failures = 0;
    std::uint8_t long_failures = 0;
    std::uint8_t retries = 0;
    bool sent = false;
    /// Stands for the receiver's record of sequence numbers, by which it acknowledges a duplicate and discards it.
    bool arrived = false;
  };

  struct Station {
    PacketQueue<Packet> queue;
    model::RandomStream random;
    Attempts attempts;
    std::uint32_t window;
  };

  struct Event {
    /// In the order that simultaneous events take. Backoffs run out after them all.
    enum class Kind : std::uint8_t { frame_ends, no_response, frame_begins };
    Time time;
    Kind kind;
    Frame frame;

    bool comes_after(const Event& other) const;
  };

  void schedule(const Event& event);
  void draw_backoff(RadioIndex radio, Time now);
  [[nodiscard]] bool needs_rts(const Packet& packet) const;
  [[nodiscard]] Time data_airtime(RadioIndex sender);
  [[nodiscard]] Frame data_frame(RadioIndex sender);
  [[nodiscard]] Frame opening_frame(RadioIndex sender);

  Outcome begin_frame(const Frame& frame, Time now);
  Outcome end_frame(const Frame& frame, Time now);
  Outcome answer(const Frame& frame, Time now);
  Outcome fail(RadioIndex sender, bool data_was_sent, Time now);
  void take_next_packet(RadioIndex sender, Time now);

  Rate rate_;
  Time ack_airtime_;
  std::uint32_t queue_limit_;
  std::uint32_t rts_threshold_;
  std::unique_ptr<Medium> medium_;
  std::vector<Station> stations_;
  std::vector<Event> events_;  ///< The next one last. There is one for each exchange under way.
  Access access_;              ///< Which radio the medium lets transmit next, and when.
  kernel::AirUse use_;
};

}  // namespace dsb::wireless
