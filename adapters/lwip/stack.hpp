#pragma once

#include <lwip/netif.h>

#include <cstdint>
#include <dsb/federate.hpp>
#include <functional>
#include <span>
#include <vector>

namespace dsb::lwip_adapter {

ip_addr_t to_lwip(std::uint32_t address);

/// lwIP on simulated time, with one interface. Its state is global, so a process has one.
class Stack {
 public:
  /// `output` is called from within lwIP, and must not throw.
  Stack(std::uint32_t address, std::function<void(std::span<const std::uint8_t>)> output);
  Stack(const Stack&) = delete;
  Stack& operator=(const Stack&) = delete;
  ~Stack() = default;

  /// When a timer may next send something. lwIP's timers tick for ever, so an idle stack gives never.
  [[nodiscard]] Time next_timer() const;
  /// Runs every timer up to and including `time`.
  void advance(Time time);
  void input(std::span<const std::uint8_t> packet);

 private:
  static err_t send(netif* interface, pbuf* packet, const ip4_addr_t* next_hop);

  netif interface_{};
  std::function<void(std::span<const std::uint8_t>)> output_;
  std::vector<std::uint8_t> bytes_;
  std::chrono::milliseconds now_{};
};

}  // namespace dsb::lwip_adapter
