#pragma once

#include <dsb/ip_packet.h>

namespace dsb::adapters {

inline dsb_packet_id id_of(const dsb_ip_packet& packet) {
  return {packet.source,           packet.destination, packet.identification, packet.total_length, packet.source_port,
          packet.destination_port, packet.sequence,    packet.acknowledgment, packet.flags};
}

}  // namespace dsb::adapters
