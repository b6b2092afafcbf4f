/* Figure 4 of Riley, Ammar, Fujimoto, Perumalla and Xu, "Distributed Network Simulations using the Dynamic Simulation
 * Backplane", with the paper's callbacks. Each callback serves every item, which it knows from its context.
 *
 * Simulator 1 sends a packet and simulator 2 returns it, which shows what became baggage and what was discarded. */

#include <dsb/dsb.h>
#include <stdio.h>
#include <string.h>

enum { most_items = 7 };

typedef struct item {
  const char* protocol;
  const char* name;
  unsigned flags;
  uint32_t initial; /* What simulator 1 sends, or simulator 2 takes as the default. */
} item;

static item simulator_1[most_items] = {
    {"TCP", "Port", 0, 80},
    {"TCP", "Sequence", DSB_REQUIRED, 1000},
    {"TCP", "Flags", DSB_BAGGAGE, 2},
    {"IP", "Source", 0, 1},
    {"IP", "Destination", DSB_REQUIRED, 2},
    {"MAC 802.3", "Source", 0, 11},
    {"MAC 802.3", "Destination", 0, 22},
};

static item simulator_2[most_items] = {
    {"TCP", "Port", 0, 0},  {"TCP", "Sequence", DSB_REQUIRED, 0},   {"TCP", "Window", 0, 65535},
    {"IP", "Source", 0, 0}, {"IP", "Destination", DSB_REQUIRED, 0}, {"IP", "TTL", 0, 64},
    {"IP", "Flags", 0, 0},
};

/* A native packet is one value for each of the simulator's items. */
static item* items;

static void show(const char* action, const item* which, uint32_t value) {
  printf("simulator %d %s %s/%s = %u\n", items == simulator_1 ? 1 : 2, action, which->protocol, which->name, value);
  fflush(stdout);
}

static int protocol_exists(const void* packet, void* context) {
  (void)packet, (void)context;
  return 1;
}

static ptrdiff_t export_item(const void* packet, void* value, size_t capacity, void* context) {
  const uint32_t* held = (const uint32_t*)packet + ((item*)context - items);
  if (capacity >= sizeof *held) memcpy(value, held, sizeof *held);
  show("exports", context, *held);
  return sizeof *held;
}

static void import_item(void* packet, const void* value, size_t size, void* context) {
  uint32_t* held = (uint32_t*)packet + ((item*)context - items);
  memcpy(held, value, size);
  show("imports", context, *held);
}

static void default_item(void* packet, void* context) {
  const item* which = context;
  ((uint32_t*)packet)[which - items] = which->initial;
  show("defaults", which, which->initial);
}

static void register_items(dsb_federate* federate) {
  dsb_protocol* protocol = NULL;
  for (item* next = items; next != items + most_items; ++next) {
    if (next == items || strcmp(next->protocol, next[-1].protocol) != 0) {
      protocol = dsb_register_protocol(federate, next->protocol, strcmp(next->protocol, "IP") == 0 ? DSB_REQUIRED : 0);
      dsb_protocol_on_exists(protocol, protocol_exists, NULL);
    }
    dsb_item* registered = dsb_register_item(protocol, next->name, DSB_U32, next->flags);
    dsb_item_on_export(registered, export_item, next);
    dsb_item_on_import(registered, import_item, next);
    dsb_item_on_default(registered, default_item, next);
  }
}

int main(int argc, char** argv) {
  const int first = argc > 1 && strcmp(argv[1], "1") == 0;
  items = first ? simulator_1 : simulator_2;
  dsb_federate* federate = dsb_open(first ? "simulator 1" : "simulator 2");
  register_items(federate);
  if (dsb_complete_registration(federate) != DSB_OK) return dsb_close(federate);

  const dsb_link* link = dsb_get_link(federate, 0);
  if (link == NULL) {
    dsb_fail(federate, DSB_REFUSED, "it needs a link to the other simulator");
    return dsb_close(federate);
  }
  uint32_t packet[most_items];
  for (int index = 0; index < most_items; ++index) packet[index] = items[index].initial;
  if (first) dsb_send(federate, 0, link->delay, packet, NULL, 0);

  dsb_time now;
  while (dsb_next_event_request(federate, DSB_NEVER, &now) == DSB_OK) {
    dsb_arrival arrival;
    while (dsb_receive(federate, packet, &arrival) == DSB_OK) {
      dsb_count(federate, DSB_EVENTS, 1);
      dsb_report_activity(federate, now);
      if (!first) dsb_send(federate, 0, now + link->delay, packet, arrival.baggage, arrival.baggage_size);
    }
  }
  dsb_finish(federate);
  return dsb_close(federate);
}
