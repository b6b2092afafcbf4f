#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "backplane/assignment.hpp"
#include "backplane/directory.hpp"
#include "control/launcher_link.hpp"
#include "messages/exporter.hpp"
#include "messages/importer.hpp"
#include "messages/ip_reader.hpp"
#include "registration/registry.hpp"
#include "rtikit/rti.hpp"
#include "session/follower.hpp"
#include "session/outgoing_links.hpp"
#include "session/report_builder.hpp"
#include "session/route_lookup.hpp"
#include "session/scenario_view.hpp"
#include "session/trace_log.hpp"

namespace dsb::backplane {

/// How a process joins a run whose launcher it started itself.
struct Invitation {
  std::string assignment_path;
  int status_fd = -1;
  std::function<bool()> is_interrupted;
};

/// One federate from joining to leaving. Its calls throw, and the C interface hands what they throw to fail().
class Session {
 public:
  /// Without an invitation, the environment says which run to join.
  void open(const char* simulator, const Invitation* invitation = nullptr);
  /// Throws if registration is complete.
  Registry& registry();
  void accept_unsorted_arrivals();
  void complete_registration();
  void finish();

  std::optional<rtikit::Time> next_event_request(rtikit::Time next_event);
  std::optional<rtikit::Time> flush_queue_request(rtikit::Time next_event);
  bool time_advance_request(rtikit::Time time);
  std::optional<rtikit::Window> next_window(rtikit::Time next_event);
  bool receive(void* packet, dsb_arrival& arrival);
  void send(std::uint32_t link, rtikit::Time arrival, const void* packet, MessageView baggage);
  /// Never, if the packet is lost.
  rtikit::Time transmit(std::uint32_t link, rtikit::Time now, const void* packet, MessageView baggage);
  std::uint32_t address_of(const char* name) { return directory_.address_of(name); }
  [[nodiscard]] std::uint32_t route(std::uint32_t node, std::uint32_t destination) const {
    return first_route(assignment_, node, destination, missed_a_route_);
  }
  [[nodiscard]] const std::vector<dsb_link_state>& changes_of(std::uint32_t link) const {
    asked_for_changes_.insert(link);
    return view_.changes[link];
  }

  /// Throws if the report has been handed in.
  ReportBuilder& report();
  /// Throws too if the run has no traces.
  TraceLog& trace_log();
  void progress(rtikit::Time now, std::uint64_t bytes_delivered);
  void warn(const std::string& text);

  /// Ends the run, and tells the launcher and the peers. Only the first failure counts.
  void fail(dsb_status status, const std::string& message) noexcept;
  /// The same for a fault of this federate, which the message then names.
  void fail_here(dsb_status status, const char* cause) noexcept;
  /// Returns the exit status.
  int close() noexcept;

  [[nodiscard]] dsb_status error() const { return error_; }
  [[nodiscard]] const std::string& error_message() const { return error_message_; }
  /// Throws unless the run has begun.
  rtikit::Rti& rti();
  [[nodiscard]] const Assignment& assignment() const { return assignment_; }
  [[nodiscard]] const ScenarioView& view() const { return view_; }

 private:
  enum class Phase { registering, running, over, finished };
  using Clock = std::chrono::steady_clock;

  [[noreturn]] void write_manifest_and_exit() const;
  void show_warning(const std::string& text);
  void require_flows_protocols() const;
  void connect_links();
  void export_and_update(std::uint32_t link, rtikit::Time arrival, const void* packet, MessageView baggage);
  void warn_of_what_was_ignored();
  /// An engine models its links and packets itself, and is spared the checks.
  [[nodiscard]] bool is_outside() const { return !assignment_.nodes.empty(); }
  void inspect_sent(std::uint32_t link, rtikit::Time arrival, MessageView message, MessageView baggage);
  /// False if the run is already over.
  bool may_request(const char* call) const;
  void expect_started(const char* call) const;
  [[noreturn]] void refuse_call(const char* call) const;
  bool note_grant(rtikit::Time granted);
  [[nodiscard]] std::string describe_message(std::uint32_t link, bool outgoing, rtikit::Time arrival) const;
  Report make_report();

  dsb_status error_ = DSB_OK;
  Phase phase_ = Phase::registering;
  std::uint32_t grants_ = 0;    ///< Since the last progress report.
  bool inspects_sent_ = false;  ///< It is outside, or follows a packet. A plain send then has one test for both.
  std::string error_message_;
  bool launcher_knows_error_ = false;

  std::string simulator_;
  std::string name_;  ///< In the scenario; the simulator's until that is known.
  std::string manifest_path_;
  Assignment assignment_;
  ScenarioView view_;
  Directory directory_;
  LauncherLink launcher_;
  std::optional<rtikit::Rti> rti_;

  Registry registry_;
  std::optional<MessageLayout> layout_;
  std::optional<Exporter> exporter_;
  std::optional<Importer> importer_;
  std::optional<IpReader> ip_reader_;
  std::optional<OutgoingLinks> outgoing_;
  std::vector<std::optional<rtikit::Publication>> publications_;  ///< By link; none inside the federate.
  std::vector<std::uint32_t> subscribed_links_;                   ///< By subscription.

  std::vector<std::uint8_t> marked_message_;
  // What the simulator has looked at decides the warnings at the end.
  mutable bool missed_a_route_ = false;
  mutable std::set<std::uint32_t> asked_for_changes_;  // Of these links.

  ReportBuilder report_builder_;
  std::optional<TraceLog> trace_log_;
  std::optional<Follower> follower_;
  std::uint64_t bytes_delivered_ = 0;
  Clock::time_point opened_ = Clock::now();
  Clock::time_point started_;
};

}  // namespace dsb::backplane
