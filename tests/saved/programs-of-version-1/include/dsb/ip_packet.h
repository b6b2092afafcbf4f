/* For simulators that hold serialised packets: real IPv4, TCP and UDP bytes to and from the standard items.
 *
 *     sending:    dsb_parse_ip_packet, then dsb_send
 *     receiving:  dsb_receive into a zeroed dsb_ip_packet, then dsb_build_ip_packet
 */
#ifndef DSB_IP_PACKET_H
#define DSB_IP_PACKET_H

#include "dsb/dsb.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Points into the parsed bytes, or into the message that was received. */
typedef struct dsb_bytes {
  const uint8_t* data;
  size_t size;
} dsb_bytes;

/* Bits of dsb_ip_packet.present. */
enum { DSB_HAS_CHECKSUM = 1, DSB_HAS_MSS = 2, DSB_HAS_WINDOW_SCALE = 4, DSB_HAS_TIMESTAMPS = 8 };

/* Numbers are in host byte order. The fields are the items of the standard manifests. Callers allocate it, so it will
 * never grow; the same holds for dsb_arrival and dsb_packet_id. */
typedef struct dsb_ip_packet {
  uint32_t source;
  uint32_t destination;
  uint16_t total_length;
  uint16_t identification;
  uint16_t fragment_offset;
  uint8_t type_of_service;
  uint8_t ip_flags;
  uint8_t ttl;
  uint8_t protocol;
  dsb_bytes ip_options;

  uint8_t transport; /* 6 or 17 if the fields below hold a TCP or UDP header; else 0, as for a fragment. */
  uint8_t present;
  uint16_t source_port;
  uint16_t destination_port;
  uint16_t checksum;

  uint32_t sequence;
  uint32_t acknowledgment;
  uint16_t window;
  uint16_t urgent_pointer;
  uint8_t data_offset; /* In 32-bit words; 0 is as few as the options need. */
  uint8_t reserved;
  uint8_t flags;
  uint8_t sack_permitted;
  uint16_t mss;
  uint8_t window_scale;
  uint32_t timestamp_value;
  uint32_t timestamp_echo;
  dsb_bytes sack;        /* Left and right edges as in the option: 32 bits each, big-endian. */
  dsb_bytes tcp_options; /* All options as they were laid out. Used while they agree with the fields above. */

  dsb_bytes payload; /* What follows the last header. It may be short or empty: the rest is zeros. */
} dsb_ip_packet;

/* Registers ipv4, tcp and udp for a native packet that has a dsb_ip_packet at `offset`. */
DSB_API void dsb_register_ip_packet(dsb_federate* federate, size_t offset);

/* The next two return NULL, or what is wrong with the packet. */

/* `bytes` hold at least the headers. Checksums are not verified. */
DSB_API const char* dsb_parse_ip_packet(const void* bytes, size_t size, dsb_ip_packet* packet);

/* Writes `total_length` bytes. Computes the IP checksum, and the transport's unless the packet has one. */
DSB_API const char* dsb_build_ip_packet(const dsb_ip_packet* packet, void* bytes, size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
