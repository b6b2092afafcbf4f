#pragma once

#include <dsb/federate.hpp>

#include "model/network.hpp"
#include "model/traffic_clock.hpp"

/// This header is C++17, for ns-3.
namespace dsb::adapters {

/// How one of the public interface's flows sends. Of its TCP options, only the segment size is taken.
model::Behaviour behaviour_of(const Flow& flow);

/// Whether it is TCP and asks for any option but the segment size.
bool has_own_tcp_options(const Flow& flow);

/// What the application at one end of a flow writes, and when, for a simulator that brings its own transport.
/// It does no I/O: after each call, hand the transport whatever offered() has grown by.
class FlowApplication {
 public:
  enum class Side : std::uint8_t { from, to };

  FlowApplication(Side side, const model::Behaviour& behaviour, model::FlowId id, std::uint64_t bytes, Time start,
                  std::uint64_t seed);
  FlowApplication(Side side, const Flow& flow, std::uint64_t seed)
      : FlowApplication(side, behaviour_of(flow), model::FlowId{flow.id}, flow.bytes, flow.start, seed) {}
  FlowApplication(const FlowApplication&) = delete;
  FlowApplication& operator=(const FlowApplication&) = delete;
  ~FlowApplication() = default;

  /// When to call act(). It may be the present.
  [[nodiscard]] Time next_action() const { return next_action_; }
  /// Offers the next packet, request or whole transfer, and returns its size.
  std::uint64_t act();
  void deliver(Time now, std::uint64_t bytes);

  [[nodiscard]] std::uint64_t offered() const { return offered_; }
  [[nodiscard]] std::uint64_t delivered() const { return delivered_; }
  [[nodiscard]] Time completed_at() const { return completed_at_; }
  /// Whether this end closes the connection, once what it has offered is written. The other end closes in answer.
  [[nodiscard]] bool wants_to_close() const;

 private:
  [[nodiscard]] bool is_request_response() const { return behaviour_.pattern == model::Pattern::request_response; }
  [[nodiscard]] std::uint64_t exchanges() const { return bytes_ / behaviour_.exchange_bytes(); }

  Side side_;
  model::Behaviour behaviour_;
  std::uint64_t bytes_;
  model::TrafficClock clock_;
  Time next_action_;
  Time completed_at_ = never;
  std::uint64_t offered_ = 0;
  std::uint64_t delivered_ = 0;
};

}  // namespace dsb::adapters
