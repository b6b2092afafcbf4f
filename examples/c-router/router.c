/* An IPv4 router. It knows no other protocol, so TCP and UDP cross it as baggage. dsb_transmit models its links with
 * the wired engine's code, so the results are the same with either. */

#include <dsb/dsb.h>

typedef struct packet {
  dsb_packet_id id;
  uint8_t protocol;
  uint8_t ttl;
} packet;

static void register_ipv4(dsb_federate* federate) {
  dsb_protocol* ipv4 = dsb_register_from_manifest(federate, "ipv4", NULL);
  DSB_FIELD(ipv4, "source", packet, id.source);
  DSB_FIELD(ipv4, "destination", packet, id.destination);
  DSB_FIELD(ipv4, "identification", packet, id.identification);
  DSB_FIELD(ipv4, "total_length", packet, id.total_length);
  DSB_FIELD(ipv4, "protocol", packet, protocol);
  dsb_item_set_default(DSB_FIELD(ipv4, "ttl", packet, ttl), &(uint8_t){255});
}

/* A packet's departure is known as soon as it is queued, so the router needs no events of its own. */
static void forward(dsb_federate* federate, packet* datagram, const dsb_arrival* arrival) {
  const uint32_t node = dsb_get_link(federate, arrival->link)->node;
  const uint32_t link = dsb_route_packet(federate, node, arrival->time, datagram->protocol, &datagram->id);
  if (link == DSB_NONE || datagram->ttl <= 1) {
    dsb_record_drop(federate, arrival->time, DSB_NONE, &datagram->id);
    return;
  }
  --datagram->ttl;
  dsb_transmit(federate, link, arrival->time, datagram, arrival->baggage, arrival->baggage_size);
}

int main(void) {
  dsb_federate* federate = dsb_open("c-router");
  register_ipv4(federate);
  const dsb_run* run = dsb_get_run(federate);
  if (run->flow_count != 0) dsb_fail(federate, DSB_REFUSED, "a flow cannot start or end at the router");
  for (uint32_t link = 0; link < run->link_count; ++link) {
    if (dsb_get_link(federate, link)->peer_node != DSB_NONE)
      dsb_fail(federate, DSB_REFUSED, "linked routers need a federate each");
  }
  dsb_complete_registration(federate);

  /* After an error every call returns it, so the loops end and dsb_close reports it. */
  dsb_time begin, end;
  while (dsb_next_window(federate, DSB_NEVER, &begin, &end) == DSB_OK) {
    packet datagram = {0};
    dsb_arrival arrival;
    while (dsb_receive(federate, &datagram, &arrival) == DSB_OK) {
      forward(federate, &datagram, &arrival);
      dsb_count(federate, DSB_EVENTS, 1);
    }
  }
  dsb_finish(federate);
  return dsb_close(federate);
}
