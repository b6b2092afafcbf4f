#include "session/session.hpp"

#include <fmt/core.h>

#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "base/process.hpp"
#include "consensus/negotiation.hpp"
#include "schemas/input_error.hpp"
#include "schemas/ip.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"

namespace dsb::backplane {
namespace {

/// Grants can come every few nanoseconds, so as few as one in this many looks at the clock.
constexpr std::uint32_t grants_per_progress_check = 64;

}  // namespace

void Session::open(const char* simulator, const Invitation* invitation) {
  name_ = simulator_ = simulator == nullptr ? "" : simulator;
  if (simulator_.empty() || simulator_.size() > max_name_length) {
    throw schemas::InputError(fmt::format("a simulator's name has 1 to {} bytes", max_name_length));
  }
  if (invitation == nullptr) manifest_path_ = base::environment_variable(manifest_variable);
  const std::string path =
      invitation != nullptr ? invitation->assignment_path : base::environment_variable(assignment_variable);
  if (path.empty() && manifest_path_.empty()) {
    throw schemas::InputError(fmt::format(
        "{} is not set, so there is no run to join. Name this program under \"federates\" in a scenario and start "
        "that with `dsb run`, or set {} to a file to write its manifest",
        assignment_variable, manifest_variable));
  }
  if (path.empty()) return;
  assignment_ = read_assignment(path);
  if (invitation != nullptr) assignment_.status_fd = invitation->status_fd;
  view_ = ScenarioView(assignment_);
  report_builder_ = ReportBuilder(assignment_);
  if (assignment_.has_traces) trace_log_.emplace(assignment_.config.rank);
  name_ = view_.run.federate;
  if (!assignment_.directory_path.empty()) directory_.open(assignment_.directory_path);
  if (!manifest_path_.empty()) return;

  if (assignment_.status_path.empty()) {
    launcher_.connect(assignment_.status_fd);
  } else {
    launcher_.open(assignment_.status_path);
  }
  rtikit::Hooks hooks;
  hooks.on_wait = [this](const rtikit::Wait& wait) { launcher_.send(wait); };
  hooks.on_fatal = [this](const std::string& reason) {
    if (!launcher_.send(Failure{false, reason})) fmt::print(stderr, "error: {}\n", reason);
  };
  if (invitation != nullptr) {
    hooks.is_interrupted = invitation->is_interrupted;
    // A wait in which peers keep sending never sleeps for long enough to ask.
    hooks.on_wait = [this, is_interrupted = hooks.is_interrupted](const rtikit::Wait&) {
      if (is_interrupted()) throw rtikit::Error(fmt::format("federate {} was interrupted", schemas::quote(name_)));
    };
  }
  launcher_.send(Joined{});
  rti_.emplace(assignment_.config, std::move(hooks));
}

Registry& Session::registry() {
  if (phase_ != Phase::registering) {
    throw schemas::InputError("registration is already complete; register everything before completing it");
  }
  return registry_;
}

void Session::accept_unsorted_arrivals() {
  registry();
  if (rti_) rti_->accept_unsorted();
}

void Session::complete_registration() {
  registry();
  require_flows_protocols();
  if (!manifest_path_.empty()) write_manifest_and_exit();
  Verdict verdict = negotiate(*rti_, registry_.manifest(name_));
  if (!verdict.refusal.empty()) {
    // Leaving together means that no federate sees a peer go before it has read the refusal.
    rti_->leave();
    rti_.reset();
    throw rtikit::Refusal(verdict.refusal);
  }
  for (const std::string& text : verdict.warnings) show_warning(text);
  layout_.emplace(std::move(verdict.protocols));
  exporter_.emplace(registry_, *layout_);
  importer_.emplace(registry_, *layout_);
  ip_reader_.emplace(*layout_);
  outgoing_.emplace(assignment_);
  if (trace_log_ && !assignment_.followed.empty()) follower_.emplace(assignment_, registry_, *layout_, *trace_log_);
  inspects_sent_ = is_outside() || follower_;
  connect_links();
  phase_ = Phase::running;
  started_ = Clock::now();
  launcher_.send(Running{std::move(verdict.manifests)});
}

// A federation without IPv4 may use the flows in its own way, and `ipv4.payload` can hold any transport's bytes.
void Session::require_flows_protocols() const {
  const dsb_protocol* const ipv4 = registry_.find("ipv4");
  if (ipv4 == nullptr || ipv4->find("payload") != nullptr) return;
  for (const AssignedFlow& flow : assignment_.flows) {
    const bool tcp = flow.protocol == schemas::ip::tcp_number;
    if (registry_.find(tcp ? "tcp" : "udp") != nullptr) continue;
    const bool starts = flow.from != none;
    throw schemas::InputError(fmt::format(
        R"(flow {0} is {1} and {2} at its node {3}, but it has not registered "{4}"; register that, or change the flow's "protocol")",
        flow.id, tcp ? "TCP" : "UDP", starts ? "starts" : "ends",
        schemas::quote(assignment_.nodes[starts ? flow.from : flow.to].name), tcp ? "tcp" : "udp"));
  }
}

void Session::write_manifest_and_exit() const {
  const std::string text = manifest_json(registry_.manifest(simulator_));
  std::ofstream file(manifest_path_);
  file << text;
  file.close();
  if (!file) {
    throw schemas::InputError(fmt::format("cannot write its manifest to {}: {}", manifest_path_, std::strerror(errno)));
  }
  std::exit(0);
}

void Session::connect_links() {
  auto handover = assignment_.handover_links.begin();
  for (const AssignedLink& link : assignment_.links) {
    const bool is_handover = handover != assignment_.handover_links.end() && handover->link == publications_.size();
    const HandoverLink use = is_handover ? *handover++ : HandoverLink{};
    const auto id_of = [&](std::uint32_t channel) {
      return is_handover ? rtikit::conditional_link(channel) : rtikit::LinkId{channel};
    };
    auto& publication = publications_.emplace_back();
    if (link.peer_rank == assignment_.config.rank) continue;
    if (use.sends)
      publication = rti_->publish(id_of(link.channel), link.lookahead(), link.name + " -> " + link.peer_name);
    if (!use.receives) continue;
    rti_->subscribe(id_of(link.channel ^ 1U));
    subscribed_links_.push_back(publications_.size() - 1);
  }
  rti_->start();
}

inline void Session::expect_started(const char* call) const {
  if (phase_ != Phase::running && phase_ != Phase::over) refuse_call(call);
}

void Session::refuse_call(const char* call) const {
  throw std::logic_error(std::string(call) +
                         (phase_ == Phase::finished ? " after it finished" : " before completing its registration"));
}

rtikit::Rti& Session::rti() {
  expect_started("it asks about time");
  return *rti_;
}

inline bool Session::may_request(const char* call) const {
  expect_started(call);
  return phase_ == Phase::running;
}

inline bool Session::note_grant(rtikit::Time granted) {
  if (granted == rtikit::never) {
    phase_ = Phase::over;
    return false;
  }
  // They can also take seconds each, so the looks thin out only gradually after each report.
  ++grants_;
  if (std::has_single_bit(grants_) || grants_ % grants_per_progress_check == 0) progress(granted, 0);
  return true;
}

std::optional<rtikit::Time> Session::next_event_request(rtikit::Time next_event) {
  if (!may_request("it requests its next event")) return std::nullopt;
  rti_->next_event_request(next_event);
  const rtikit::Time granted = rti_->await_grant();
  return note_grant(granted) ? std::optional(granted) : std::nullopt;
}

std::optional<rtikit::Time> Session::flush_queue_request(rtikit::Time next_event) {
  const std::optional<rtikit::Time> granted = next_event_request(next_event);
  if (granted) rti_->flush_queue();
  return granted;
}

bool Session::time_advance_request(rtikit::Time time) {
  if (!may_request("it requests a time advance")) return false;
  rti_->time_advance_request(time);
  return note_grant(rti_->await_grant());
}

std::optional<rtikit::Window> Session::next_window(rtikit::Time next_event) {
  if (!may_request("it requests a window")) return std::nullopt;
  const std::optional<rtikit::Window> window = rti_->next_window(next_event);
  if (window) {
    progress(window->begin, 0);
  } else {
    phase_ = Phase::over;
  }
  return window;
}

bool Session::receive(void* packet, dsb_arrival& arrival) {
  expect_started("it receives");
  const rtikit::Reflection* reflection = rti_->reflect();
  if (reflection == nullptr) return false;
  const std::uint32_t link = subscribed_links_[static_cast<std::size_t>(reflection->subscription)];
  try {
    const MessageView message(reinterpret_cast<const std::uint8_t*>(reflection->bytes.data()),
                              reflection->bytes.size());
    const MessageView baggage = importer_->import_message(message, packet);
    arrival = {reflection->time.count(), link, baggage.data(), baggage.size()};
  } catch (const MessageError& error) {
    throw rtikit::Error(describe_message(link, false, reflection->time) + error.what());
  }
  return true;
}

void Session::send(std::uint32_t link, rtikit::Time arrival, const void* packet, MessageView baggage) {
  expect_started("it sends");
  if (link >= publications_.size() || !publications_[link]) {
    throw std::invalid_argument(
        fmt::format("it sends on the link with index {}, which does not lead to another federate", link));
  }
  const ExportForm* const form = baggage.empty() && !inspects_sent_ ? exporter_->form_of(packet) : nullptr;
  std::byte* const place =
      form != nullptr ? rti_->try_update(*publications_[link], arrival, form->pattern.size()) : nullptr;
  if (place == nullptr) return export_and_update(link, arrival, packet, baggage);
  form->write(packet, reinterpret_cast<std::uint8_t*>(place));
}

void Session::export_and_update(std::uint32_t link, rtikit::Time arrival, const void* packet, MessageView baggage) try {
  const MessageView message = exporter_->export_message(packet, baggage);
  if (inspects_sent_) inspect_sent(link, arrival, message, baggage);
  rti_->update(*publications_[link], arrival, std::as_bytes(message));
} catch (const MessageError& error) {
  throw rtikit::Error(describe_message(link, true, arrival) + error.what());
}

void Session::inspect_sent(std::uint32_t link, rtikit::Time arrival, MessageView message, MessageView baggage) {
  if (follower_) follower_->on_sent(link, arrival, message, baggage);
  if (!is_outside()) return;
  ip_reader_->read(message);
  outgoing_->note_sent(link);
}

rtikit::Time Session::transmit(std::uint32_t link, rtikit::Time now, const void* packet, MessageView baggage) try {
  expect_started("it transmits");
  if (link >= publications_.size()) {
    throw std::invalid_argument(fmt::format("it transmits on link {}, but has {} links", link, publications_.size()));
  }
  const MessageView message = exporter_->export_message(packet, baggage);
  const std::optional<schemas::fingerprint::IpView> ip = ip_reader_->read(message);
  if (!ip) throw MessageError("has no ipv4.total_length, so transmit cannot tell its size; use send");
  if (ip->size < schemas::ip::header_bytes)
    throw MessageError("has an ipv4.total_length below the 20 bytes of a header");
  if (now >= assignment_.config.stop || phase_ == Phase::over) {
    report_builder_.count(DSB_IN_FLIGHT, 1);
    return rtikit::never;
  }
  if (now < rti_->now()) {
    throw std::invalid_argument(fmt::format("it transmits at {} s, which is before its grant of {} s",
                                            schemas::exact_seconds(now), schemas::exact_seconds(rti_->now())));
  }
  const std::uint8_t* const type_of_service = ip_reader_->type_of_service();
  const bool ecn_capable = type_of_service != nullptr && (*type_of_service & schemas::ip::ecn_bits) != 0;
  const auto [arrival, dropped, marked] = outgoing_->transmit(link, now, *ip, ecn_capable);
  if (dropped) return rtikit::never;
  if (marked) {
    marked_message_.assign(message.begin(), message.end());
    marked_message_[type_of_service - message.data()] |= schemas::ip::congestion_experienced;
  }
  if (publications_[link]) {
    const MessageView sent = marked ? MessageView(marked_message_) : message;
    if (follower_) follower_->on_sent(link, arrival, sent, baggage);
    rti_->update(*publications_[link], arrival, std::as_bytes(sent));
  }
  return arrival;
} catch (const MessageError& error) {
  throw rtikit::Error(describe_message(link, true, now) + error.what());
}

std::string Session::describe_message(std::uint32_t link, bool outgoing, rtikit::Time arrival) const {
  const AssignedLink& ends = assignment_.links[link];
  const auto describe_end = [](const std::string& federate, const std::string& node) {
    return fmt::format("federate {} (node {})", schemas::quote(federate), schemas::quote(node));
  };
  const std::string here = describe_end(name_, ends.name);
  const std::string there = describe_end(assignment_.config.names[ends.peer_rank], ends.peer_name);
  return fmt::format("the message from {} to {} for {} s ", outgoing ? here : there, outgoing ? there : here,
                     schemas::exact_seconds(arrival));
}

ReportBuilder& Session::report() {
  if (phase_ == Phase::finished) throw std::logic_error("it reports after it finished");
  return report_builder_;
}

TraceLog& Session::trace_log() {
  if (!trace_log_ || phase_ == Phase::finished) throw std::logic_error("it reports a sample that nobody asked for");
  return *trace_log_;
}

void Session::progress(rtikit::Time now, std::uint64_t bytes_delivered) {
  bytes_delivered_ = std::max({bytes_delivered_, bytes_delivered, report_builder_.bytes_delivered()});
  if (!launcher_.progress_is_due()) return;
  launcher_.send(Progress{now, bytes_delivered_});
  grants_ = 0;
}

void Session::warn(const std::string& text) {
  show_warning(fmt::format("federate {}: {}", schemas::quote(name_), text));
}

void Session::show_warning(const std::string& text) {
  if (!launcher_.send(Warning{text})) fmt::print(stderr, "warning: {}\n", text);
}

void Session::warn_of_what_was_ignored() {
  for (const std::string& text : outgoing_->warnings(report_builder_, asked_for_changes_)) warn(text);
  if (missed_a_route_) {
    warn(
        "it asked for routes by destination alone, so its nodes ignore multipath and the changes of routes; give route "
        "the time and the packet (dsb_route_packet)");
  }
  // Without this federate's name, so that the launcher shows it once however many drop it.
  for (const std::string& title : importer_->discarded()) {
    show_warning(title +
                 " was dropped by a federate that does not register it; to have it carried, register it as baggage");
  }
}

Report Session::make_report() {
  outgoing_->add_to(report_builder_);
  Report report = report_builder_.take();
  report.rank = assignment_.config.rank;
  report.simulator = simulator_;
  report.setup_s = rtikit::WallTime(started_ - opened_).count();
  report.run_s = rtikit::WallTime(Clock::now() - started_).count();
  report.peak_rss_bytes = base::peak_resident_bytes();
  report.statistics = rti_->statistics();
  for (std::size_t id = 0; id < layout_->protocols.size(); ++id) {
    const std::uint64_t bytes = importer_->baggage_bytes(id);
    if (bytes != 0) report.baggage.push_back({layout_->protocols[id].name, bytes});
    report.baggage_bytes += bytes;
  }
  return report;
}

void Session::finish() {
  if (phase_ == Phase::finished) return;
  expect_started("it finishes");
  warn_of_what_was_ignored();
  rti_->finish();
  const rtikit::Bytes report = encode_status(make_report());
  if (trace_log_) trace_log_->hand_in(*rti_, launcher_);
  const std::vector<rtikit::Bytes> reports = rti_->gather(report);
  rti_->leave();
  rti_.reset();
  phase_ = Phase::finished;
  for (const rtikit::Bytes& frame : reports) launcher_.send_encoded(frame);
  launcher_.send(Finished{});
}

void Session::fail(dsb_status status, const std::string& message) noexcept {
  if (error_ != DSB_OK) return;
  error_ = status == DSB_REFUSED ? DSB_REFUSED : DSB_FAILED;
  error_message_ = message;
  // The launcher first, so that it hears the cause before the peers' echoes of it.
  launcher_knows_error_ = phase_ != Phase::finished && launcher_.send(Failure{error_ == DSB_REFUSED, message});
  if (rti_) rti_->abort(message, error_ == DSB_REFUSED);
}

void Session::fail_here(dsb_status status, const char* cause) noexcept {
  fail(status, fmt::format("federate {}: {}", schemas::quote(name_), cause == nullptr ? "it failed" : cause));
}

int Session::close() noexcept {
  if (phase_ != Phase::finished) fail_here(DSB_FAILED, "it closed without finishing");
  if (error_ == DSB_OK) return 0;
  if (!launcher_knows_error_) std::fprintf(stderr, "error: %s\n", error_message_.c_str());
  return error_ == DSB_REFUSED ? 2 : 1;
}

}  // namespace dsb::backplane
