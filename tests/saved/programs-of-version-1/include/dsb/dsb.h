/* The Dynamic Simulation Backplane's C interface, which is also the stable ABI under the C++ and Python ones.
 *
 * A federate reads: open, register, complete registration, loop, finish, close. It belongs to one thread.
 *
 * Every error ends the run: peers and launcher are told why, and later calls on the federate return the same error.
 * So only the calls that steer a loop need checking, and every function accepts the NULL handle of a failed call.
 */
#ifndef DSB_DSB_H
#define DSB_DSB_H

#include <stddef.h>
#include <stdint.h>

#define DSB_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef struct dsb_federate dsb_federate;
typedef struct dsb_protocol dsb_protocol;
typedef struct dsb_item dsb_item;

/* Simulated nanoseconds. */
typedef int64_t dsb_time;
#define DSB_NEVER INT64_MAX

/* No node, or no link. */
#define DSB_NONE UINT32_MAX

typedef enum dsb_status {
  DSB_OK = 0,
  DSB_DONE = 1,    /* Not an error: the run is over, or there is no further arrival. */
  DSB_FAILED = -1, /* The run failed, here or at a peer. */
  DSB_REFUSED = -2 /* The input is at fault: no assignment, a bad registration, registrations that conflict. */
} dsb_status;

/* ---- Life cycle ---- */

/* Joins the run that the environment variable DSB_ASSIGNMENT describes. NULL only when out of memory. */
DSB_API dsb_federate* dsb_open(const char* simulator);

/* A barrier, at which the federation agrees on its protocols. If DSB_WRITE_MANIFEST names a file, nothing is joined:
 * this call writes the registrations there and ends the process with status 0. */
DSB_API dsb_status dsb_complete_registration(dsb_federate* federate);

/* Hands in the report and waits for all peers to finish. It may come before the run is over. */
DSB_API dsb_status dsb_finish(dsb_federate* federate);

/* Ends the run for a reason of the simulator's own. `status` is DSB_FAILED or DSB_REFUSED. */
DSB_API void dsb_fail(dsb_federate* federate, dsb_status status, const char* reason);

/* DSB_OK and "", or the error that ended the run and its message. */
DSB_API dsb_status dsb_error(const dsb_federate* federate);
DSB_API const char* dsb_error_message(const dsb_federate* federate);

/* Frees the federate, and returns the exit status for the process: 0 finished, 1 failed, 2 refused. An error that no
 * launcher has heard of goes to standard error. */
DSB_API int dsb_close(dsb_federate* federate);

/* ---- Registration ---- */

enum {
  DSB_REQUIRED = 1,
  DSB_BAGGAGE = 2,   /* Simulators that do not know it carry it along. */
  DSB_BIG_ENDIAN = 4 /* The simulator holds this number in network byte order. */
};

typedef enum dsb_type {
  DSB_MANIFEST_TYPE = 0, /* Whatever the protocol's manifest says. */
  DSB_U8,
  DSB_U16,
  DSB_U32,
  DSB_U64,
  DSB_I8,
  DSB_I16,
  DSB_I32,
  DSB_I64,
  DSB_F32,
  DSB_F64,
  DSB_BYTES,
  DSB_BOOL /* Travels as DSB_U8. */
} dsb_type;

#define DSB_ABSENT ((ptrdiff_t)-1)

/* A callback may call dsb_fail, and nothing else of this library. */

/* Whether a native packet holds a protocol or an item. */
typedef int (*dsb_exists_fn)(const void* packet, void* context);
/* Returns the value's size, or DSB_ABSENT. Writes it only if it fits `capacity`; else it is asked again with room. */
typedef ptrdiff_t (*dsb_export_fn)(const void* packet, void* value, size_t capacity, void* context);
/* A number is aligned. Bytes stay valid until the next dsb_receive or request. */
typedef void (*dsb_import_fn)(void* packet, const void* value, size_t size, void* context);
typedef void (*dsb_notify_fn)(void* packet, void* context);

DSB_API dsb_protocol* dsb_register_protocol(dsb_federate* federate, const char* name, unsigned flags);

/* Takes the flags, types and units from a manifest file, or with a NULL `path` from the standard manifests: ipv4, ipv6,
 * tcp, udp, ieee80211. Only the items that are then registered count, and they may include new ones. */
DSB_API dsb_protocol* dsb_register_from_manifest(dsb_federate* federate, const char* name, const char* path);

/* Once called, protocols that no such call names are left out of the registration. */
DSB_API void dsb_keep_protocol(dsb_federate* federate, const char* name);

DSB_API void dsb_protocol_set_flag(dsb_protocol* protocol, unsigned flag, int on);
/* Every packet holds the protocol, unless one of the next two says otherwise. */
DSB_API void dsb_protocol_on_exists(dsb_protocol* protocol, dsb_exists_fn exists, void* context);
/* It exists when the `size` (1, 2, 4 or 8) bytes at `offset` equal `value`. Importing it sets them. */
DSB_API void dsb_protocol_exists_when(dsb_protocol* protocol, size_t offset, size_t size, const void* value);
/* Called when a message holds the protocol, before its items are imported. */
DSB_API void dsb_protocol_on_import(dsb_protocol* protocol, dsb_notify_fn notify, void* context);

/* `type` is how the simulator holds the value. If a manifest gives another integer type, values are converted, and one
 * that does not fit is an error. `flags` add to the manifest's. */
DSB_API dsb_item* dsb_register_item(dsb_protocol* protocol, const char* name, dsb_type type, unsigned flags);

/* An item that is the `size` bytes at `offset` of the native packet, copied without a callback. */
DSB_API dsb_item* dsb_register_field(dsb_protocol* protocol, const char* name, dsb_type type, size_t offset,
                                     size_t size);

DSB_API dsb_type dsb_item_type(const dsb_item* item);
DSB_API void dsb_item_set_flag(dsb_item* item, unsigned flag, int on);
DSB_API void dsb_item_set_unit(dsb_item* item, const char* unit);
/* Gives a DSB_BYTES item a fixed length. */
DSB_API void dsb_item_set_length(dsb_item* item, size_t length);
DSB_API void dsb_item_on_exists(dsb_item* item, dsb_exists_fn exists, void* context);
DSB_API void dsb_item_on_export(dsb_item* item, dsb_export_fn export_value, void* context);
/* An item with no import is only exported. What arrives for it is treated as if it were not registered. */
DSB_API void dsb_item_on_import(dsb_item* item, dsb_import_fn import_value, void* context);
/* Called when a message holds the protocol but not the item. */
DSB_API void dsb_item_on_default(dsb_item* item, dsb_notify_fn set_default, void* context);
/* Instead of that callback: the number, of the item's type, to import. With neither, an absent field becomes zero. */
DSB_API void dsb_item_set_default(dsb_item* item, const void* value);
/* Sets the default, and leaves the item out of messages while it has that value. */
DSB_API void dsb_item_absent_when(dsb_item* item, const void* value);

#ifndef __cplusplus
/* Registers `member` of `packet_type`, a fixed-width number or an array of uint8_t. */
#define DSB_FIELD(protocol, name, packet_type, member)                                                      \
  dsb_register_field(protocol, name, DSB_TYPE_OF(((packet_type*)0)->member), offsetof(packet_type, member), \
                     sizeof(((packet_type*)0)->member))
/* clang-format off */
#define DSB_TYPE_OF(value) _Generic((value), \
  uint8_t: DSB_U8, uint16_t: DSB_U16, uint32_t: DSB_U32, uint64_t: DSB_U64, \
  int8_t: DSB_I8, int16_t: DSB_I16, int32_t: DSB_I32, int64_t: DSB_I64, \
  float: DSB_F32, double: DSB_F64, _Bool: DSB_BOOL, uint8_t*: DSB_BYTES)
/* clang-format on */
#endif

/* ---- The federate's part of the scenario ----
 * These structures belong to the library and last until dsb_close. Later versions may add fields at their ends.
 * Addresses are IPv4, in host byte order. */

typedef struct dsb_run {
  const char* federate; /* This federate's name in the scenario. */
  uint64_t seed;
  dsb_time stop; /* Nothing happens at this time or later. */
  uint32_t node_count;
  uint32_t link_count;
  uint32_t flow_count;
} dsb_run;

typedef struct dsb_node {
  const char* name;
  uint32_t id; /* Its place in the scenario. */
  uint32_t address;
} dsb_node;

/* A link, seen from one of this federate's nodes. A link between two of them is listed from each end. */
typedef struct dsb_link {
  uint32_t id;        /* Its place in the scenario. */
  uint32_t channel;   /* Names the outgoing direction in reports: 2 * id, plus 1 from the link's second end. */
  uint32_t node;      /* The index of this end. */
  uint32_t peer_node; /* The index of the other end, or DSB_NONE if another federate holds it. */
  const char* peer_name;
  const char* peer_federate;
  uint32_t peer_address;
  uint32_t queue; /* Packets that may wait, besides the one being sent. */
  uint64_t rate_bps;
  dsb_time delay; /* Also the lookahead. */
  double loss;
} dsb_link;

typedef enum dsb_pattern { DSB_BULK, DSB_CONSTANT_RATE, DSB_ON_OFF, DSB_REQUEST_RESPONSE } dsb_pattern;

typedef struct dsb_flow {
  uint32_t id;   /* Its place in the scenario. */
  uint32_t from; /* A node's index, or DSB_NONE if another federate holds it; `to` likewise. */
  uint32_t to;
  uint32_t source;
  uint32_t destination;
  uint16_t source_port;
  uint16_t destination_port;
  uint32_t protocol; /* 6 is TCP, 17 is UDP. */
  uint32_t packet;   /* Payload bytes in a segment or datagram. */
  uint64_t bytes;
  uint64_t rate_bps; /* Of payload; 0 is as fast as TCP allows. */
  dsb_time start;
  dsb_pattern pattern;
  uint32_t exponential; /* 1 if `on`, `off` and `think` are means. */
  dsb_time on;
  dsb_time off;
  uint32_t request; /* Bytes, as is `response`. */
  uint32_t response;
  dsb_time think;
} dsb_flow;

DSB_API const dsb_run* dsb_get_run(const dsb_federate* federate);
/* By index, from 0; NULL past the last. */
DSB_API const dsb_node* dsb_get_node(const dsb_federate* federate, uint32_t index);
DSB_API const dsb_link* dsb_get_link(const dsb_federate* federate, uint32_t index);
DSB_API const dsb_flow* dsb_get_flow(const dsb_federate* federate, uint32_t index);
/* The index of the link by which a node reaches `destination`, or DSB_NONE. */
DSB_API uint32_t dsb_route(const dsb_federate* federate, uint32_t node, uint32_t destination);

/* ---- Time and messages ----
 * A request blocks until it is granted, or returns DSB_DONE when the run is over. After a grant, call dsb_receive until
 * it returns DSB_DONE. `next_event` is the time of the simulator's earliest event, or DSB_NEVER. */

/* Grants the earlier of `next_event` and the next arrival. */
DSB_API dsb_status dsb_next_event_request(dsb_federate* federate, dsb_time next_event, dsb_time* granted);
/* Grants exactly `time`, with every arrival up to and including it. */
DSB_API dsb_status dsb_time_advance_request(dsb_federate* federate, dsb_time time);
/* Grants [begin, end), with every arrival in it. Run all events before `end`; the current time is `begin`. */
DSB_API dsb_status dsb_next_window(dsb_federate* federate, dsb_time next_event, dsb_time* begin, dsb_time* end);

typedef struct dsb_arrival {
  dsb_time time;
  uint32_t link; /* An index. */
  /* Keep a copy with the packet, and hand it to dsb_send. Valid until the next dsb_receive or request. */
  const void* baggage;
  size_t baggage_size;
} dsb_arrival;

/* Imports the next arrival, in the order of time, link id and sending. Only the protocols it holds touch `packet`. */
DSB_API dsb_status dsb_receive(dsb_federate* federate, void* packet, dsb_arrival* arrival);

/* Exports a packet to the federate at the other end of a link. `arrival` is at least the current time plus its delay.
 */
DSB_API dsb_status dsb_send(dsb_federate* federate, uint32_t link, dsb_time arrival, const void* packet,
                            const void* baggage, size_t baggage_size);

/* ---- Reporting ---- */

/* What the fingerprint covers of a packet. Hops and drops read the first four fields; UDP leaves the last three 0. */
typedef struct dsb_packet_id {
  uint32_t source;
  uint32_t destination;
  uint16_t identification;
  uint16_t total_length;
  uint16_t source_port;
  uint16_t destination_port;
  uint32_t sequence;
  uint32_t acknowledgment;
  uint8_t flags;
} dsb_packet_id;

/* Each counts one packet and adds it to the fingerprint. A hop whose first bit leaves at `stop` or later is ignored.
 * A drop's link is DSB_NONE when a node drops the packet: no route, or an expired TTL. */
DSB_API void dsb_record_hop(dsb_federate* federate, dsb_time start, uint32_t link, const dsb_packet_id* packet);
DSB_API void dsb_record_drop(dsb_federate* federate, dsb_time time, uint32_t link, const dsb_packet_id* packet);
DSB_API void dsb_record_delivery(dsb_federate* federate, dsb_time time, const dsb_packet_id* packet);

typedef enum dsb_counter {
  DSB_EVENTS,
  DSB_HOPS,
  DSB_CREATED,
  DSB_DELIVERED,
  DSB_DROPPED,
  DSB_IN_FLIGHT, /* Inside this simulator at the end. The library counts those that were sent and not received. */
  DSB_FINGERPRINT
} dsb_counter;

/* All of these add to what was reported before. */
DSB_API void dsb_count(dsb_federate* federate, dsb_counter counter, uint64_t amount);
DSB_API void dsb_report_activity(dsb_federate* federate, dsb_time time);
DSB_API void dsb_report_channel(dsb_federate* federate, uint32_t channel, uint64_t hops, uint64_t bytes,
                                uint64_t drops);
DSB_API void dsb_report_throughput(dsb_federate* federate, dsb_time time, uint64_t payload_bytes);
/* Either end of a flow may report. `completed_at` is when its last byte arrived, or DSB_NEVER. */
DSB_API void dsb_report_flow(dsb_federate* federate, uint32_t flow_id, uint64_t bytes_delivered, dsb_time completed_at,
                             uint32_t retransmissions, uint32_t radio_retries);

/* Feeds the progress bar from inside a long window: the time reached, and the payload delivered here so far. */
DSB_API void dsb_progress(dsb_federate* federate, dsb_time now, uint64_t bytes_delivered);
/* Shows the user a warning. */
DSB_API void dsb_warn(dsb_federate* federate, const char* text);

#ifdef __cplusplus
}
#endif

#endif
