#include "stack.hpp"

#include <lwip/init.h>
#include <lwip/ip4.h>
#include <lwip/priv/tcp_priv.h>
#include <lwip/sys.h>
#include <lwip/timeouts.h>

#include <algorithm>
#include <limits>
#include <new>

namespace {

u32_t clock_ms = 0;

}  // namespace

// The library's own versions read the wall clock and expect lwIP's thread. The program's take their place.
extern "C" u32_t sys_now() { return clock_ms; }
// lwipopts.h declares this one without C linkage.
void check_no_lock() __asm__("sys_check_core_locking");
void check_no_lock() {}

namespace dsb::lwip_adapter {
namespace {

using std::chrono::milliseconds;

// By then all that an idle stack keeps has expired: TIME-WAIT, FIN-WAIT-2 and fragments.
constexpr milliseconds longest_memory = std::chrono::minutes(10);

bool has_something_to_send() {
  for (const tcp_pcb* connection = tcp_active_pcbs; connection != nullptr; connection = connection->next) {
    if (connection->unsent != nullptr || connection->unacked != nullptr ||
        (connection->flags & (TF_ACK_DELAY | TF_CLOSEPEND)) != 0) {
      return true;
    }
  }
  return false;
}

}  // namespace

ip_addr_t to_lwip(std::uint32_t address) {
  ip_addr_t converted{};
  ip_2_ip4(&converted)->addr = lwip_htonl(address);
  return converted;
}

Stack::Stack(std::uint32_t address, std::function<void(std::span<const std::uint8_t>)> output)
    : output_(std::move(output)) {
  lwip_init();
  const ip4_addr_t own{lwip_htonl(address)};
  const ip4_addr_t only_itself{IPADDR_BROADCAST};
  const auto set_up = [](netif* interface) -> err_t {
    interface->output = &Stack::send;
    // The scenario's links carry a packet of any size.
    interface->mtu = std::numeric_limits<u16_t>::max();
    return ERR_OK;
  };
  netif_add(&interface_, &own, &only_itself, nullptr, this, set_up, &ip4_input);
  netif_set_default(&interface_);
  netif_set_link_up(&interface_);
  netif_set_up(&interface_);
}

Time Stack::next_timer() const {
  return has_something_to_send() ? Time(now_ + milliseconds(sys_timeouts_sleeptime())) : never;
}

void Stack::advance(Time time) {
  const auto target = std::chrono::floor<milliseconds>(time);
  now_ = std::max(now_, target - longest_memory);
  while (now_ < target) {
    const auto step = std::min(milliseconds(sys_timeouts_sleeptime()), target - now_);
    now_ += step;
    clock_ms += static_cast<u32_t>(step.count());
    sys_check_timeouts();
  }
}

void Stack::input(std::span<const std::uint8_t> packet) {
  const auto size = static_cast<u16_t>(packet.size());
  pbuf* const buffer = pbuf_alloc(PBUF_RAW, size, PBUF_RAM);
  if (buffer == nullptr) throw std::bad_alloc();
  pbuf_take(buffer, packet.data(), size);
  ip4_input(buffer, &interface_);
}

err_t Stack::send(netif* interface, pbuf* packet, const ip4_addr_t* /*next_hop*/) {
  Stack& stack = *static_cast<Stack*>(interface->state);
  stack.bytes_.resize(packet->tot_len);
  pbuf_copy_partial(packet, stack.bytes_.data(), packet->tot_len, 0);
  stack.output_(stack.bytes_);
  return ERR_OK;
}

}  // namespace dsb::lwip_adapter
