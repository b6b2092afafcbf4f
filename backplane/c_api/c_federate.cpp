// The C interface, but for registration.

#include <new>

#include "c_api/guard.hpp"
#include "schemas/input_error.hpp"

namespace dsb::backplane {

void fail_with_current_exception(dsb_federate& federate) noexcept {
  try {
    throw;
  } catch (const rtikit::Refusal& refusal) {
    federate.fail(DSB_REFUSED, refusal.what());
  } catch (const rtikit::Error& error) {
    federate.fail(DSB_FAILED, error.what());
  } catch (const schemas::InputError& error) {
    federate.fail_here(DSB_REFUSED, error.what());
  } catch (const std::bad_alloc&) {
    federate.fail_here(DSB_FAILED, "it ran out of memory");
  } catch (const std::exception& error) {
    federate.fail_here(DSB_FAILED, error.what());
  } catch (...) {
    federate.fail_here(DSB_FAILED, "a callback threw an exception");
  }
}

namespace {

const ScenarioView& view_of(const dsb_federate* federate) {
  static const ScenarioView empty;
  return federate == nullptr ? empty : federate->view();
}

bool write_grant(const std::optional<rtikit::Time>& time, dsb_time* granted) {
  given(granted) = time ? time->count() : DSB_NEVER;
  return time.has_value();
}

MessageView baggage_of(const void* baggage, std::size_t size) {
  if (size == 0) return {};
  return {&given(static_cast<const std::uint8_t*>(baggage)), size};
}

template <class Element>
const Element* element_at(const std::vector<Element>& list, std::uint32_t index) {
  return index < list.size() ? &list[index] : nullptr;
}

}  // namespace
}  // namespace dsb::backplane

using dsb::backplane::baggage_of;
using dsb::backplane::element_at;
using dsb::backplane::given;
using dsb::backplane::guarded;
using dsb::backplane::view_of;
using dsb::backplane::write_grant;
using dsb::rtikit::Time;

dsb_federate* dsb_open(const char* simulator) {
  try {
    auto* federate = new dsb_federate;
    guarded(federate, [&] { federate->open(simulator); });
    return federate;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

dsb_status dsb_complete_registration(dsb_federate* federate) {
  return guarded(federate, [&] { federate->complete_registration(); });
}

dsb_status dsb_finish(dsb_federate* federate) {
  return guarded(federate, [&] { federate->finish(); });
}

void dsb_fail(dsb_federate* federate, dsb_status status, const char* reason) {
  if (federate != nullptr) federate->fail_here(status, reason);
}

dsb_status dsb_error(const dsb_federate* federate) { return federate == nullptr ? DSB_FAILED : federate->error(); }

const char* dsb_error_message(const dsb_federate* federate) {
  return federate == nullptr ? "there is no federate" : federate->error_message().c_str();
}

int dsb_close(dsb_federate* federate) {
  const int exit_status = federate == nullptr ? 1 : federate->close();
  delete federate;
  return exit_status;
}

const dsb_run* dsb_get_run(const dsb_federate* federate) { return &view_of(federate).run; }

const dsb_node* dsb_get_node(const dsb_federate* federate, uint32_t index) {
  return element_at(view_of(federate).nodes, index);
}

const dsb_link* dsb_get_link(const dsb_federate* federate, uint32_t index) {
  return element_at(view_of(federate).links, index);
}

const dsb_flow* dsb_get_flow(const dsb_federate* federate, uint32_t index) {
  return element_at(view_of(federate).flows, index);
}

const dsb_subnet* dsb_get_subnet(const dsb_federate* federate, uint32_t index) {
  return element_at(view_of(federate).subnets, index);
}

uint32_t dsb_route(const dsb_federate* federate, uint32_t node, uint32_t destination) {
  return federate == nullptr ? DSB_NONE : federate->route(node, destination);
}

uint32_t dsb_route_packet(const dsb_federate* federate, uint32_t node, dsb_time now, uint32_t protocol,
                          const dsb_packet_id* packet) {
  if (federate == nullptr || packet == nullptr) return DSB_NONE;
  return route_packet(federate->assignment(), node, Time(now), static_cast<std::uint8_t>(protocol), *packet);
}

const dsb_link_state* dsb_get_link_change(const dsb_federate* federate, uint32_t link, uint32_t index) {
  return federate == nullptr || link >= federate->view().links.size() ? nullptr
                                                                      : element_at(federate->changes_of(link), index);
}

uint32_t dsb_address_of(dsb_federate* federate, const char* name) {
  uint32_t address = 0;
  guarded(federate, [&] { address = federate->address_of(&given(name)); });
  return address;
}

dsb_status dsb_next_event_request(dsb_federate* federate, dsb_time next_event, dsb_time* granted) {
  return guarded(federate, [&] { return write_grant(federate->next_event_request(Time(next_event)), granted); });
}

dsb_status dsb_flush_queue_request(dsb_federate* federate, dsb_time next_event, dsb_time* granted) {
  return guarded(federate, [&] { return write_grant(federate->flush_queue_request(Time(next_event)), granted); });
}

dsb_status dsb_time_advance_request(dsb_federate* federate, dsb_time time) {
  return guarded(federate, [&] { return federate->time_advance_request(Time(time)); });
}

dsb_status dsb_next_window(dsb_federate* federate, dsb_time next_event, dsb_time* begin, dsb_time* end) {
  return guarded(federate, [&] {
    const auto window = federate->next_window(Time(next_event));
    given(begin) = window ? window->begin.count() : DSB_NEVER;
    given(end) = window ? window->end.count() : DSB_NEVER;
    return window.has_value();
  });
}

dsb_status dsb_receive(dsb_federate* federate, void* packet, dsb_arrival* arrival) {
  return guarded(federate, [&] { return federate->receive(&given(static_cast<char*>(packet)), given(arrival)); });
}

void dsb_accept_unsorted_arrivals(dsb_federate* federate) {
  guarded(federate, [&] { federate->accept_unsorted_arrivals(); });
}

dsb_status dsb_send(dsb_federate* federate, uint32_t link, dsb_time arrival, const void* packet, const void* baggage,
                    size_t baggage_size) {
  return guarded(federate, [&] {
    federate->send(link, Time(arrival), &given(static_cast<const char*>(packet)), baggage_of(baggage, baggage_size));
  });
}

dsb_time dsb_transmit(dsb_federate* federate, uint32_t link, dsb_time now, const void* packet, const void* baggage,
                      size_t baggage_size) {
  Time arrival = dsb::rtikit::never;
  guarded(federate, [&] {
    arrival = federate->transmit(link, Time(now), &given(static_cast<const char*>(packet)),
                                 baggage_of(baggage, baggage_size));
  });
  return arrival.count();
}

void dsb_record_hop(dsb_federate* federate, dsb_time start, uint32_t link, const dsb_packet_id* packet) {
  guarded(federate, [&] { federate->report().hop(Time(start), link, given(packet)); });
}

void dsb_record_drop(dsb_federate* federate, dsb_time time, uint32_t link, const dsb_packet_id* packet) {
  guarded(federate, [&] { federate->report().drop(Time(time), link, given(packet)); });
}

void dsb_record_delivery(dsb_federate* federate, dsb_time time, const dsb_packet_id* packet) {
  guarded(federate, [&] { federate->report().delivery(Time(time), given(packet)); });
}

void dsb_count(dsb_federate* federate, dsb_counter counter, uint64_t amount) {
  guarded(federate, [&] { federate->report().count(counter, amount); });
}

void dsb_report_activity(dsb_federate* federate, dsb_time time) {
  guarded(federate, [&] { federate->report().activity(Time(time)); });
}

void dsb_report_channel(dsb_federate* federate, uint32_t channel, uint64_t hops, uint64_t bytes, uint64_t drops) {
  guarded(federate, [&] { federate->report().channel({channel, hops, bytes, drops}); });
}

void dsb_report_throughput(dsb_federate* federate, dsb_time time, uint64_t payload_bytes) {
  guarded(federate, [&] { federate->report().throughput(Time(time), payload_bytes); });
}

void dsb_report_flow(dsb_federate* federate, uint32_t flow_id, uint64_t bytes_delivered, dsb_time completed_at,
                     uint32_t retransmissions, uint32_t radio_retries) {
  guarded(federate, [&] {
    federate->report().flow({bytes_delivered, Time(completed_at), flow_id, retransmissions, radio_retries});
  });
}

void dsb_progress(dsb_federate* federate, dsb_time now, uint64_t bytes_delivered) {
  guarded(federate, [&] { federate->progress(Time(now), bytes_delivered); });
}

void dsb_warn(dsb_federate* federate, const char* text) {
  guarded(federate, [&] { federate->warn(&given(text)); });
}
