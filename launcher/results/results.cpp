#include "results/results.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "console/units.hpp"

namespace dsb::launcher {
namespace {

nlohmann::ordered_json performance_json(const Results& results) {
  const Performance& performance = results.performance;
  auto federates = nlohmann::ordered_json::array();
  for (const FederateResult& federate : performance.federates) {
    federates.push_back({{"name", federate.name},
                         {"engine", federate.engine},
                         {"nodes", federate.nodes},
                         {"packet_hops", federate.packet_hops},
                         {"events", federate.events},
                         {"messages_sent", federate.messages_sent},
                         {"baggage_bytes", federate.baggage_bytes},
                         {"null_messages", federate.null_messages},
                         {"reductions", federate.reductions},
                         {"reduction_messages", federate.reduction_messages},
                         {"blocked_s", federate.blocked_s},
                         {"peak_rss_mib", federate.peak_rss_mib}});
  }
  return {{"sync", performance.sync},
          {"transport", performance.transport},
          {"setup_s", performance.setup_s},
          {"run_s", performance.run_s},
          {"hops_per_s", hops_per_second(results)},
          {"peak_rss_mib", performance.peak_rss_mib},
          {"federates", federates}};
}

}  // namespace

std::string fingerprint_text(const Results& results) { return fmt::format("{:016x}", results.fingerprint); }

std::string message_summary_json(const MessageSummary& summary) {
  const nlohmann::ordered_json latency{{"min", summary.min_s}, {"mean", summary.mean_s}, {"p50", summary.p50_s},
                                       {"p90", summary.p90_s}, {"p99", summary.p99_s},   {"max", summary.max_s}};
  return nlohmann::ordered_json{{"sent", summary.sent},
                                {"delivered", summary.delivered},
                                {"lost", summary.lost},
                                {"in_flight", summary.in_flight},
                                {"bytes_delivered", summary.bytes_delivered},
                                {"latency_s", latency}}
      .dump();
}

std::string results_json(const Results& results) {
  const PacketCounts& packets = results.packets;
  const FlowSummary& flows = results.flow_summary;
  const SlowdownSummary& slowdown = flows.slowdown;
  nlohmann::ordered_json document{{"version", 1},
                                  {"fingerprint", fingerprint_text(results)},
                                  {"nodes", results.nodes},
                                  {"links", results.links},
                                  {"end_time_s", in_seconds(results.end_time)},
                                  {"packet_hops", results.packet_hops},
                                  {"packets",
                                   {{"created", packets.created},
                                    {"delivered", packets.delivered},
                                    {"dropped", packets.dropped},
                                    {"in_flight", packets.in_flight}}},
                                  {"ecn_marks", packets.marked},
                                  {"flows",
                                   {{"total", flows.total},
                                    {"completed", flows.completed},
                                    {"bytes_delivered", flows.bytes_delivered},
                                    {"retransmissions", flows.retransmissions},
                                    {"radio_retries", flows.radio_retries},
                                    {"completion_s",
                                     {{"min", flows.min_completion_s},
                                      {"mean", flows.mean_completion_s},
                                      {"max", flows.max_completion_s},
                                      {"p50", flows.completion_s.p50},
                                      {"p90", flows.completion_s.p90},
                                      {"p99", flows.completion_s.p99}}},
                                    {"slowdown",
                                     {{"flows", slowdown.flows},
                                      {"mean", slowdown.mean},
                                      {"max", slowdown.max},
                                      {"p50", slowdown.percentiles.p50},
                                      {"p90", slowdown.percentiles.p90},
                                      {"p99", slowdown.percentiles.p99}}}}}};
  if (results.routing) document["routing"] = {{"packets", results.routing->hops}, {"bytes", results.routing->bytes}};
  if (results.message_summary) {
    document["messages"] = nlohmann::ordered_json::parse(message_summary_json(*results.message_summary));
  }
  document["performance"] = performance_json(results);
  return document.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

}  // namespace dsb::launcher
