#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "part/part.hpp"
#include "part_file.hpp"

namespace dsb::part {
namespace {

using namespace std::chrono_literals;

/// A recording holds its network's digest, and must replay in later versions. So the digest of a network that version 1
/// could describe never changes: whatever is newer is added only where a scenario uses it.
class Digest {
 public:
  void add(model::Number auto number) { checksum_.add(number); }

  /// Where packets are captured makes no difference to a run.
  void add(const std::vector<model::Capture>& /*captures*/) {}

  void add(const model::Messaging& messaging) {
    if (messaging.hosts.empty()) return;
    std::apply([this](const auto&... fields) { add_all(fields...); }, model::fields_of(messaging));
  }

  void add(const model::Link& link) {
    const auto& [id, ends, queue, rate_bps, delay, loss, weight, reverse] = link;
    add_all(id, ends, queue, rate_bps, delay, loss);
    if (weight != 1 || reverse != model::Link::symmetric) add_all(weight, reverse);
  }

  void add(const std::vector<model::Direction>& reverses) { add_each(reverses); }
  void add(const std::vector<model::LinkChange>& changes) { add_each(changes); }
  void add(const std::vector<model::LinkSet>& sets) { add_each(sets); }
  /// They change no result, but the launchers of one run must agree on them.
  void add(const std::vector<model::Trace>& traces) { add_each(traces); }

  /// The rest of it follows from the network.
  void add(const std::optional<model::RouteMap>& map) {
    if (map) add_all(map->options);
  }

  void add(const model::Radio& radio) {
    const auto& [node, path, random_waypoint, switches, elsewhere] = radio;
    add(node);
    model::flatten(*this, path);
    model::flatten(*this, random_waypoint);
    if (!switches.empty()) model::flatten(*this, switches);
    if (elsewhere) model::flatten(*this, *elsewhere);
  }

  void add(const std::optional<model::FieldOptions>& field) {
    if (!field) return;
    std::apply([this](const auto&... fields) { (model::flatten(*this, fields), ...); }, model::fields_of(*field));
  }

  /// Version 1 gave every queue the options of both RED and CoDel.
  void add(const model::QueueOptions& queue) {
    const auto& [discipline, limit, ecn_threshold, ecn] = queue;
    add_model(discipline, {"drop_tail", "red", "codel"});
    add(limit);
    const bool red = discipline.name == "red";
    add(red ? discipline.number("min_threshold") : 5.0);
    add(red ? discipline.number("max_threshold") : 15.0);
    add(red ? discipline.number("max_probability") : 0.02);
    add(red ? discipline.number("weight") : 0.002);
    const bool codel = discipline.name == "codel";
    add(codel ? discipline.time("target") : 5ms);
    add(codel ? discipline.time("interval") : 100ms);
    if (ecn_threshold != 0 || ecn.value_or(false)) add_all(ecn_threshold, ecn);
  }

  void add(const model::TcpOptions& tcp) {
    const auto& [segment, initial_window, receive_window, congestion, delayed_ack, sack, ecn, min_rto, initial_rto] =
        tcp;
    add(segment);
    add(initial_window);
    add(receive_window);
    add_model(congestion, {"newreno", "cubic"});
    add(delayed_ack);
    add(sack);
    if (ecn || min_rto != 1s || initial_rto != 1s) add_all(ecn, min_rto, initial_rto);
  }

  [[nodiscard]] std::uint64_t value() const { return checksum_.value(); }

 private:
  void add_all(const auto&... things) { (model::flatten(*this, things), ...); }

  /// Without its length, so that an empty list adds nothing.
  void add_each(const auto& list) {
    for (const auto& element : list) add_all(element);
  }

  /// Version 1 knew a model by its number. A later one adds its name and all its options.
  void add_model(const model::ModelChoice& choice, std::initializer_list<std::string_view> of_version_1) {
    const auto* const found = std::ranges::find(of_version_1, choice.name);
    add(found - of_version_1.begin());
    if (found == of_version_1.end()) model::flatten(*this, choice);
  }

  Checksum checksum_;
};

}  // namespace

std::uint64_t digest(const model::Network& network) {
  Digest sink;
  model::flatten(sink, network);
  return sink.value();
}

}  // namespace dsb::part
