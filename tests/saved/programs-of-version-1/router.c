/* An IPv4 router with drop-tail queues. It knows no other protocol, so TCP and UDP cross it as baggage.
 * It counts and fingerprints as the wired engine does, so the results are the same with either. */

#include <dsb/dsb.h>
#include <stdlib.h>

typedef struct packet {
  dsb_packet_id id;
  uint8_t ttl;
} packet;

/* The queue is FIFO, so a packet's departure is known when it arrives, and the router needs no events. */
typedef struct port {
  const dsb_link* link;
  dsb_time* departures; /* A ring: when the last bit of each packet in the queue will have left. */
  size_t capacity, first, count;
  dsb_time busy_until;
} port;

static void register_ipv4(dsb_federate* federate) {
  dsb_protocol* ipv4 = dsb_register_from_manifest(federate, "ipv4", NULL);
  DSB_FIELD(ipv4, "source", packet, id.source);
  DSB_FIELD(ipv4, "destination", packet, id.destination);
  DSB_FIELD(ipv4, "identification", packet, id.identification);
  DSB_FIELD(ipv4, "total_length", packet, id.total_length);
  dsb_item_set_default(DSB_FIELD(ipv4, "ttl", packet, ttl), &(uint8_t){255});
}

static void open_port(dsb_federate* federate, const dsb_link* link, port* out) {
  out->link = link;
  out->capacity = (size_t)link->queue + 1;
  out->departures = calloc(out->capacity, sizeof(dsb_time));
  if (out->departures == NULL) dsb_fail(federate, DSB_FAILED, "out of memory");
  if (link->loss != 0) dsb_fail(federate, DSB_REFUSED, "the router does not model lossy links");
  if (link->peer_node != DSB_NONE) dsb_fail(federate, DSB_REFUSED, "linked routers need a federate each");
}

static void forward(dsb_federate* federate, port* ports, packet* datagram, const dsb_arrival* arrival) {
  const dsb_time now = arrival->time;
  const uint32_t link = dsb_route(federate, ports[arrival->link].link->node, datagram->id.destination);
  if (link == DSB_NONE || datagram->ttl <= 1) {
    dsb_record_drop(federate, now, DSB_NONE, &datagram->id);
    return;
  }
  --datagram->ttl;

  port* out = &ports[link];
  for (; out->count > 0 && out->departures[out->first] <= now; --out->count) {
    out->first = (out->first + 1) % out->capacity;
  }
  if (out->count == out->capacity) {
    dsb_record_drop(federate, now, link, &datagram->id);
    return;
  }
  const uint64_t rate = out->link->rate_bps;
  const dsb_time start = out->busy_until > now ? out->busy_until : now;
  out->busy_until = start + (dsb_time)((datagram->id.total_length * UINT64_C(8000000000) + rate - 1) / rate);
  out->departures[(out->first + out->count++) % out->capacity] = out->busy_until;
  dsb_record_hop(federate, start, link, &datagram->id);
  dsb_send(federate, link, out->busy_until + out->link->delay, datagram, arrival->baggage, arrival->baggage_size);
}

int main(void) {
  dsb_federate* federate = dsb_open("c-router");
  register_ipv4(federate);
  dsb_complete_registration(federate);

  const dsb_run* run = dsb_get_run(federate);
  port* ports = calloc((size_t)run->link_count + 1, sizeof(port));
  if (ports == NULL) return dsb_close(federate);
  if (run->flow_count != 0) dsb_fail(federate, DSB_REFUSED, "a flow cannot start or end at the router");
  for (uint32_t link = 0; link < run->link_count; ++link)
    open_port(federate, dsb_get_link(federate, link), &ports[link]);

  /* After an error every call returns it, so the loops end and dsb_close reports it. */
  dsb_time begin, end;
  while (dsb_next_window(federate, DSB_NEVER, &begin, &end) == DSB_OK) {
    packet datagram = {0};
    dsb_arrival arrival;
    while (dsb_receive(federate, &datagram, &arrival) == DSB_OK) {
      forward(federate, ports, &datagram, &arrival);
      dsb_count(federate, DSB_EVENTS, 1);
    }
  }
  dsb_finish(federate);

  for (uint32_t link = 0; link < run->link_count; ++link) free(ports[link].departures);
  free(ports);
  return dsb_close(federate);
}
