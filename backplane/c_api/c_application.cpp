// The C interface of applications.

#include <new>

#include "application/network.hpp"

struct dsb_network : dsb::backplane::Network {};

namespace {

using dsb::backplane::Application;

template <auto Start>
dsb_network* make_network(const char* scenario, const char* const* options, dsb_interrupted_fn interrupted) try {
  std::vector<std::string> words;
  for (; options != nullptr && *options != nullptr; ++options) words.emplace_back(*options);
  auto* network = new dsb_network;
  (network->*Start)(scenario, std::move(words), interrupted);
  return network;
} catch (const std::bad_alloc&) {
  return nullptr;
}

}  // namespace

dsb_network* dsb_network_open(const char* scenario, const char* const* options, dsb_interrupted_fn interrupted) {
  return make_network<&dsb_network::open>(scenario, options, interrupted);
}

dsb_network* dsb_simulate(const char* scenario, const char* const* options, dsb_interrupted_fn interrupted) {
  return make_network<&dsb_network::simulate>(scenario, options, interrupted);
}

dsb_status dsb_network_finish(dsb_network* network) {
  if (network != nullptr) network->finish();
  return dsb_network_error(network);
}

const char* dsb_network_results(const dsb_network* network) {
  return network != nullptr && network->results() ? network->results()->c_str() : nullptr;
}

void dsb_network_fail(dsb_network* network, const char* reason) {
  if (network != nullptr) network->fail(reason);
}

dsb_status dsb_network_error(const dsb_network* network) { return network == nullptr ? DSB_FAILED : network->error(); }

const char* dsb_network_error_message(dsb_network* network) {
  return network == nullptr ? "out of memory" : network->show_error().c_str();
}

int dsb_network_close(dsb_network* network) {
  const std::unique_ptr<dsb_network> owned(network);
  return owned ? owned->close() : 1;
}

const dsb_run* dsb_network_run(const dsb_network* network) {
  static const dsb_run blank = dsb::backplane::ScenarioView().run;
  return network == nullptr || network->application() == nullptr ? &blank : &network->run();
}

const char* dsb_network_host(const dsb_network* network, std::uint32_t index) {
  if (network == nullptr || network->application() == nullptr) return nullptr;
  const auto& hosts = network->application()->own_hosts();
  return index < hosts.size() ? hosts[index]->name.c_str() : nullptr;
}

std::int64_t dsb_network_send(dsb_network* network, const char* source, const char* destination, const void* data,
                              std::size_t data_size, std::uint64_t size, unsigned flags) {
  using dsb::backplane::given;
  std::int64_t id = -1;
  if (network == nullptr) return id;
  network->use([&](Application& application) {
    const auto* bytes = static_cast<const std::uint8_t*>(data);
    if (data_size != 0) given(bytes);
    id = application.send(&given(source), &given(destination), {bytes, data_size}, size, flags);
  });
  return id;
}

dsb_status dsb_network_move(dsb_network* network, const char* host, double x, double y, double z) {
  if (network == nullptr) return DSB_FAILED;
  return network->use([&](Application& application) { application.move(&dsb::backplane::given(host), {x, y, z}); });
}

dsb_status dsb_network_switch_radio(dsb_network* network, const char* host, int on) {
  if (network == nullptr) return DSB_FAILED;
  return network->use(
      [&](Application& application) { application.switch_radios(&dsb::backplane::given(host), on != 0); });
}

dsb_status dsb_network_change_link(dsb_network* network, const char* from, const char* to,
                                   const dsb_link_change* change) {
  using dsb::backplane::given;
  if (network == nullptr) return DSB_FAILED;
  return network->use(
      [&](Application& application) { application.change_link(&given(from), &given(to), given(change)); });
}

dsb_status dsb_network_step(dsb_network* network, dsb_time until) {
  if (network == nullptr) return DSB_FAILED;
  return network->use([&](Application& application) { return application.step(dsb::base::Time(until)); });
}

dsb_status dsb_network_advance(dsb_network* network, dsb_time until) {
  if (network == nullptr) return DSB_FAILED;
  return network->use([&](Application& application) { return application.advance(dsb::base::Time(until)); });
}

dsb_time dsb_network_now(const dsb_network* network) {
  return network == nullptr || network->application() == nullptr ? 0 : network->application()->now().count();
}

const dsb_message* dsb_network_receive(dsb_network* network) {
  if (dsb_network_error(network) != DSB_OK || network->application() == nullptr) return nullptr;
  return network->application()->receive();
}
