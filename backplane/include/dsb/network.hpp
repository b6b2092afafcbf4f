#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "dsb/federate.hpp"
#include "dsb/network.h"

/// Messages over the simulated network, for C++17 and later. network.h, which this wraps, documents each call in full.
namespace dsb {

/// Valid until the next step. The two names last as long as the network.
struct Message {
  Time time;  ///< When it reached the application.
  Time sent_at;
  std::int64_t id;
  const char* source;
  const char* destination;
  Bytes data;
  std::uint64_t size;
  unsigned flags;  ///< DSB_UDP or DSB_TCP.
  bool lost;       ///< This application's own message, sent with DSB_REPORT_LOSS, back without its data.
};

namespace detail {

struct NetworkCloser {
  void operator()(dsb_network* network) const { dsb_network_close(network); }
};
using NetworkHandle = std::unique_ptr<dsb_network, NetworkCloser>;

inline void check(dsb_network* network) {
  if (dsb_network_error(network) != DSB_OK) throw Error(dsb_network_error(network), dsb_network_error_message(network));
}

inline NetworkHandle start(decltype(dsb_simulate)* open, const char* scenario,
                           const std::vector<std::string>& options) {
  std::vector<const char*> words(options.size() + 1);
  for (std::size_t index = 0; index < options.size(); ++index) words[index] = options[index].c_str();
  NetworkHandle network(open(scenario, words.data(), nullptr));
  check(network.get());
  return network;
}

}  // namespace detail

/// What it leaves out stays as it was.
struct LinkChange {
  std::optional<bool> up{};
  std::optional<std::uint64_t> rate_bps{};
  std::optional<Time> delay{};
  std::optional<double> loss{};
  std::optional<double> weight{};
  bool one_way = false;  ///< Only from the first node to the second.
};

/// An application's view of a run. Errors throw dsb::Error and end the run, as does destroying it before finish().
class Network {
 public:
  /// Joins the run that started this process.
  Network() : handle_(detail::start(dsb_network_open, nullptr, {})) {}
  /// Starts a run, unless `dsb run` started this process. `scenario` is a path or JSON text, and `options` are those of
  /// `dsb run`.
  explicit Network(const std::string& scenario, const std::vector<std::string>& options = {})
      : handle_(detail::start(dsb_network_open, scenario.c_str(), options)) {}

  [[nodiscard]] std::string name() const { return dsb_network_run(handle())->federate; }
  [[nodiscard]] std::uint64_t seed() const { return dsb_network_run(handle())->seed; }
  [[nodiscard]] Time stop() const { return Time(dsb_network_run(handle())->stop); }
  [[nodiscard]] std::vector<std::string> hosts() const {
    std::vector<std::string> names;
    while (const char* host = dsb_network_host(handle(), static_cast<std::uint32_t>(names.size())))
      names.emplace_back(host);
    return names;
  }

  [[nodiscard]] Time now() const { return Time(dsb_network_now(handle())); }
  /// Whether a step has found the run at its stop time, or nothing left to happen.
  [[nodiscard]] bool over() const { return over_; }

  /// Returns the message's id. A `size` beyond the data's makes it take that many bytes on the network.
  std::int64_t send(const std::string& source, const std::string& destination, Bytes data, unsigned flags = DSB_UDP,
                    std::uint64_t size = 0) {
    const std::int64_t id =
        dsb_network_send(handle(), source.c_str(), destination.c_str(), data.data(), data.size(), size, flags);
    if (id < 0) detail::check(handle());
    return id;
  }
  /// A message that has only a size.
  std::int64_t send(const std::string& source, const std::string& destination, std::uint64_t size,
                    unsigned flags = DSB_UDP) {
    return send(source, destination, Bytes(), flags, size);
  }

  /// Puts a host's radios at a place, in metres.
  void move(const std::string& host, double x, double y, double z = 0) {
    if (dsb_network_move(handle(), host.c_str(), x, y, z) < DSB_OK) detail::check(handle());
  }
  void switch_radio(const std::string& host, bool on) {
    if (dsb_network_switch_radio(handle(), host.c_str(), on ? 1 : 0) < DSB_OK) detail::check(handle());
  }

  /// Changes every link between two nodes.
  void change_link(const std::string& from, const std::string& to, const LinkChange& change) {
    const auto flag = [](bool is_set, std::uint32_t bit) { return is_set ? bit : 0; };
    const dsb_link_change given{
        flag(change.up.has_value(), DSB_SET_UP) | flag(change.rate_bps.has_value(), DSB_SET_RATE) |
            flag(change.delay.has_value(), DSB_SET_DELAY) | flag(change.loss.has_value(), DSB_SET_LOSS) |
            flag(change.weight.has_value(), DSB_SET_WEIGHT) | flag(change.one_way, DSB_ONE_WAY),
        flag(change.up.value_or(false), 1),
        change.rate_bps.value_or(0),
        change.delay.value_or(Time{}).count(),
        change.loss.value_or(0),
        change.weight.value_or(0)};
    if (dsb_network_change_link(handle(), from.c_str(), to.c_str(), &given) < DSB_OK) detail::check(handle());
  }

  /// Goes on to the first arrival, or to `until`.
  const std::vector<Message>& step(Time until = never) { return arrivals(dsb_network_step(handle(), until.count())); }
  /// Goes on to exactly `until`, with every arrival up to and including it.
  const std::vector<Message>& advance(Time until) { return arrivals(dsb_network_advance(handle(), until.count())); }

  /// Waits for the end of the run. Returns the text of results.json, or nothing if `dsb run` has the results.
  std::optional<std::string> finish() {
    dsb_network_finish(handle());
    detail::check(handle());
    const char* const results = dsb_network_results(handle());
    return results == nullptr ? std::nullopt : std::optional<std::string>(results);
  }

  /// For the C interface.
  [[nodiscard]] dsb_network* handle() const { return handle_.get(); }

 private:
  const std::vector<Message>& arrivals(dsb_status status) {
    if (status < DSB_OK) detail::check(handle());
    over_ = status == DSB_DONE;
    arrivals_.clear();
    while (const dsb_message* next = dsb_network_receive(handle())) {
      arrivals_.push_back({Time(next->time), Time(next->sent_at), next->id, next->source, next->destination,
                           Bytes(next->data, next->data_size), next->size, next->flags, next->lost != 0});
    }
    return arrivals_;
  }

  detail::NetworkHandle handle_;
  std::vector<Message> arrivals_;
  bool over_ = false;
};

/// Runs a scenario to its end, and returns the text of results.json.
inline std::string simulate(const std::string& scenario, const std::vector<std::string>& options = {}) {
  return dsb_network_results(detail::start(dsb_simulate, scenario.c_str(), options).get());
}

}  // namespace dsb
