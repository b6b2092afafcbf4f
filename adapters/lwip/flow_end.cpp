#include "flow_end.hpp"

#include <lwip/prot/tcp.h>

#include <algorithm>
#include <array>
#include <utility>

#include "stack.hpp"

namespace dsb::lwip_adapter {
namespace {

using Side = adapters::FlowApplication::Side;

constexpr std::array<std::uint8_t, 0xffff> zeros{};

FlowEnd& owner(void* argument) { return *static_cast<FlowEnd*>(argument); }

}  // namespace

FlowEnd::FlowEnd(const Flow& flow, std::uint64_t seed, const Time& now, Report report)
    : flow_(flow), application_(is_sender() ? Side::from : Side::to, flow, seed), now_(&now), report_(report) {
  if (flow.protocol == IP_PROTO_UDP) {
    open_udp();
  } else if (!is_sender()) {
    listen();
  }
}

void FlowEnd::check(err_t status) const {
  if (status == ERR_OK) return;
  throw Error(DSB_FAILED, "flow " + std::to_string(flow_.id) + ": lwIP gave its error " + std::to_string(status));
}

void FlowEnd::open_udp() {
  udp_ = udp_new();
  check(udp_ == nullptr ? err_t{ERR_MEM} : udp_bind(udp_, IP4_ADDR_ANY, port()));
  const auto on_datagram = [](void* self, udp_pcb* /*socket*/, pbuf* data, const ip_addr_t* /*from*/, u16_t /*port*/) {
    owner(self).read(data);
  };
  udp_recv(udp_, on_datagram, this);
}

tcp_pcb* FlowEnd::bind_tcp() {
  tcp_pcb* const socket = tcp_new();
  check(socket == nullptr ? err_t{ERR_MEM} : tcp_bind(socket, IP4_ADDR_ANY, port()));
  tcp_arg(socket, this);
  return socket;
}

void FlowEnd::listen() {
  listener_ = tcp_listen(bind_tcp());
  if (listener_ == nullptr) check(ERR_MEM);
  tcp_accept(listener_, [](void* self, tcp_pcb* connection, err_t status) -> err_t {
    if (status != ERR_OK) return status;
    FlowEnd& end = owner(self);
    tcp_close(std::exchange(end.listener_, nullptr));
    end.watch(connection);
    end.on_established();
    return ERR_OK;
  });
}

void FlowEnd::connect() {
  watch(bind_tcp());
  const ip_addr_t peer = to_lwip(flow_.destination);
  check(tcp_connect(tcp_, &peer, flow_.destination_port, [](void* self, tcp_pcb* /*connection*/, err_t) -> err_t {
    owner(self).on_established();
    return ERR_OK;
  }));
}

void FlowEnd::watch(tcp_pcb* connection) {
  tcp_ = connection;
  tcp_nagle_disable(tcp_);
  tcp_recv(tcp_, [](void* self, tcp_pcb* from, pbuf* data, err_t /*status*/) -> err_t {
    if (data == nullptr) {
      owner(self).close();
    } else {
      tcp_recved(from, data->tot_len);
      owner(self).read(data);
    }
    return ERR_OK;
  });
  tcp_sent(tcp_, [](void* self, tcp_pcb* /*connection*/, u16_t /*bytes*/) -> err_t {
    owner(self).write();
    return ERR_OK;
  });
  tcp_err(tcp_, [](void* self, err_t /*cause*/) {
    owner(self).tcp_ = nullptr;
    owner(self).failed_ = true;
  });
}

void FlowEnd::on_established() {
  established_ = true;
  tcp_->mss = static_cast<u16_t>(std::min<std::uint32_t>(tcp_->mss, flow_.packet));
  write();
}

void FlowEnd::act() {
  if (udp_ != nullptr) {
    send_datagram(application_.act());
    return;
  }
  if (application_.offered() == 0) connect();
  application_.act();
  write();
}

void FlowEnd::send_datagram(std::uint64_t bytes) {
  const auto size = static_cast<u16_t>(bytes);
  pbuf* const data = pbuf_alloc(PBUF_TRANSPORT, size, PBUF_RAM);
  check(data == nullptr ? err_t{ERR_MEM} : pbuf_take(data, zeros.data(), size));
  const ip_addr_t peer = to_lwip(flow_.destination);
  const err_t status = udp_sendto(udp_, data, &peer, flow_.destination_port);
  pbuf_free(data);
  check(status);
}

void FlowEnd::read(pbuf* data) {
  application_.deliver(*now_, data->tot_len);
  report_.throughput(*now_, data->tot_len);
  pbuf_free(data);
  write();
}

void FlowEnd::write() {
  if (tcp_ == nullptr || !established_) return;
  while (written_ < application_.offered()) {
    // One segment at a time, so that the end of the buffer cuts none short. An ACK makes room again.
    const auto size = static_cast<u16_t>(std::min<std::uint64_t>(application_.offered() - written_, tcp_->mss));
    if (tcp_write(tcp_, zeros.data(), size, 0) != ERR_OK) break;
    written_ += size;
  }
  if (written_ == application_.offered() && application_.wants_to_close()) {
    close();
  } else {
    tcp_output(tcp_);
  }
}

void FlowEnd::close() {
  if (tcp_ != nullptr) tcp_close(std::exchange(tcp_, nullptr));
}

void FlowEnd::note_sent(const dsb_ip_packet& segment) {
  retransmissions_.note(segment.sequence, segment.payload.size, (segment.flags & TCP_SYN) != 0,
                        (segment.flags & TCP_FIN) != 0);
}

void FlowEnd::report_outcome() {
  report_.flow(flow_.id, application_.delivered(), application_.completed_at(), retransmissions_.count());
}

}  // namespace dsb::lwip_adapter
