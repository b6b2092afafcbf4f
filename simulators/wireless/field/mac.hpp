#pragma once

#include <compare>
#include <functional>
#include <map>
#include <queue>
#include <vector>

#include "field/air.hpp"
#include "field/border.hpp"
#include "kernel/air_use.hpp"
#include "wireless/packet_queue.hpp"

namespace dsb::wireless {

/// The distributed coordination function of a field's radios, and the field's events. Unlike in a Cell, a radio knows
/// of another only by its frames, so the other may be in any federate.
class Mac final : private Air::Listener {
 public:
  /// Each packet is sent at most once, and then arrives or is abandoned, once. A broadcast is only sent.
  class Client {
   public:
    virtual ~Client() = default;
    virtual void on_sent(RadioIndex radio, RadioIndex receiver, const Cargo& cargo, Time now) = 0;
    virtual void on_arrived(RadioIndex radio, RadioIndex sender, const Cargo& cargo, Time now) = 0;
    /// `time` may lie in the past for a beacon.
    virtual void on_broadcast_heard(RadioIndex radio, const Cargo& cargo, Time time) = 0;
    virtual void on_abandoned(RadioIndex radio, const Cargo& cargo, Time now) = 0;
    /// The end of a packet's attempts. If only its ACKs were lost, it is neither acknowledged nor abandoned.
    virtual void on_verdict(RadioIndex radio, RadioIndex receiver, const Cargo& cargo, bool acknowledged, Time now) = 0;
    virtual void on_switched_off(RadioIndex radio, Time now) = 0;
    virtual void on_timer(RadioIndex radio, Time now) = 0;
  };

  /// The roster and the client must outlive it.
  Mac(const model::Network& network, const model::FieldCells& cells, const Roster& roster, Client& client);

  /// The packet is abandoned at once if the radio is off or its queue is full.
  void enqueue(RadioIndex sender, RadioIndex receiver, Cargo cargo, Time now);
  void set_timer(RadioIndex radio, Time time) { schedule(time, Event::Kind::timer, radio); }
  void move(RadioIndex radio, const model::Position& position, Time now) { air_.move(radio, position, now); }
  /// A frame that is on the air, or is due as an answer, is still sent.
  void switch_radio(RadioIndex radio, bool on, Time now);
  [[nodiscard]] bool is_on(RadioIndex radio) const { return air_.is_on(radio); }

  [[nodiscard]] Time next_event_time() const { return events_.empty() ? never : events_.top().time; }
  /// Runs the one event at `next_event_time`.
  void step();

  // As in SharedAir.
  void connect(AirBoundary& boundary) { border_.connect(boundary); }
  void launch(Transmission transmission);
  Time earliest_departure(Time from);
  [[nodiscard]] bool is_split() const { return border_.exists(); }

  /// The packets in the queues that have not arrived, without AODV's. In a split field, it also has those that left for
  /// other federates less those that came from them, modulo 2^64, and only the sum over the federates means anything.
  [[nodiscard]] std::uint64_t packets_held() const { return packets_held_; }
  /// As a kernel::Probe, for this region's radios of one of the field's cells.
  [[nodiscard]] kernel::Reading read(std::uint32_t cell, Time time, const kernel::ChannelOutcome& usage) const;

 private:
  struct Event {
    /// In the order that simultaneous events take.
    enum class Kind : std::uint8_t { notice, reception, broadcast_ends, timeout, answer, access, timer, flip, sweep };
    Time time;
    Kind kind;
    RadioIndex radio;
    std::uint32_t frame;  ///< Of a notice: as Air::keep named it.

    auto operator<=>(const Event&) const = default;
  };

  /// The progress of the packet at the front of a queue.
  struct Attempts {
    std::uint8_t short_failures = 0;
    std::uint8_t long_failures = 0;
    std::uint8_t retries = 0;
    bool sent = false;
    bool arrived = false;  ///< For the counts alone: the radio itself may have missed the ACK.
  };

  enum class State : std::uint8_t { idle, contending, broadcasting, awaiting_cts, cleared, awaiting_ack };

  /// What the radios of one cell share.
  struct Settings {
    Rate rate;
    std::uint32_t queue_limit;
    std::uint32_t rts_threshold;
    kernel::AirUse use{};
  };

  struct Station {
    Settings* settings;
    model::RandomStream random;
    std::vector<Time> switches;  ///< Those to come, the next one last.
    PacketQueue<Cargo> queue{};
    State state = State::idle;
    Attempts attempts{};
    std::uint32_t window = min_window;
    std::uint32_t serial = 0;
    Time due{};  ///< Of the one event that ends its state. Others are stale.
    Time sends_until{};
    Frame answer{};  ///< What it sends SIFS after a frame.
    std::uint32_t answer_serial = 0;
    bool flips_on = false;                        ///< At the next of `switches`.
    std::map<RadioIndex, std::uint32_t> taken{};  ///< The serial of the last packet from each sender.
  };

  void expect_reception(RadioIndex radio, Time time, bool may_answer) override;
  void on_beacon(RadioIndex radio, const Cargo& cargo, Time time) override;

  void schedule(Time time, Event::Kind kind, RadioIndex radio, std::uint32_t frame = 0);
  [[nodiscard]] Time next_sweep(Time now) const;
  void book_sweep(Time now);
  void notice(std::uint32_t frame, Time now);
  void flip(RadioIndex radio, Time now);

  void announce_next_packet(RadioIndex radio, Time now);
  void draw_backoff(RadioIndex radio, Time now);
  void contend(RadioIndex radio, Time not_before, Time now);
  void access(RadioIndex radio, Time now);
  [[nodiscard]] bool needs_rts(RadioIndex radio) const;
  [[nodiscard]] Frame data_frame(RadioIndex radio) const;
  [[nodiscard]] Time airtime_of(const Frame& frame) const;
  void transmit(const Frame& frame, std::uint32_t serial, Time now);

  void receive(RadioIndex radio, const Transmission& transmission, Time now);
  void take_data(RadioIndex radio, const Transmission& transmission, Time now);
  void answer(const Frame& frame, std::uint32_t serial, Time now);
  void time_out(RadioIndex radio, Time now);
  void abandon(RadioIndex radio, const Cargo& cargo, Time now);
  void take_next_packet(RadioIndex radio, Time now);

  Station& station(RadioIndex radio) { return stations_[places_[radio]]; }
  [[nodiscard]] const Station& station(RadioIndex radio) const { return stations_[places_[radio]]; }

  const Roster* roster_;
  Client* client_;
  Timing timing_;
  Time stop_;
  Time now_{};
  Air air_;
  Border border_;
  std::vector<Settings> settings_;  ///< By cell.
  std::vector<Station> stations_;
  std::vector<std::uint32_t> places_;  ///< In `stations_`, by radio.
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  bool sweep_booked_ = false;
  std::uint64_t packets_held_ = 0;
};

}  // namespace dsb::wireless
