#include "results/csv_tables.hpp"

#include <fmt/core.h>

#include <array>

#include "results/slowdown.hpp"
#include "schemas/messages.hpp"
#include "schemas/wording.hpp"

namespace dsb::launcher {

std::string csv_text(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool marked = first != std::string_view::npos && std::string_view("=+-@\t\r\n'").find(text[first]) != text.npos;
  if (!marked && text.find_first_of("\",;\t\r\n ") == std::string_view::npos) return std::string(text);
  std::string field = marked ? "\"'" : "\"";
  for (const char character : text) field.append(character == '"' ? 2 : 1, character);
  return field + '"';
}

void write_flows(AtomicFile& file, const model::Scenario& scenario, const Results& results) {
  file.write(fmt::format("{}\n", flows_header));
  for (std::size_t index = 0; index < results.flows.size(); ++index) {
    const model::Flow& flow = scenario.network.flows[index];
    const FlowResult& result = results.flows[index];
    const bool tcp = scenario.network.behaviours[flow.behaviour].protocol == model::Protocol::tcp;
    file.write(
        fmt::format("{},{},{},{},{},{},{},{},{},{}\n", index, csv_text(scenario.node_names[flow.from]),
                    csv_text(flow.is_broadcast() ? schemas::messages::everyone : scenario.node_names[flow.to]),
                    tcp ? "tcp" : "udp", flow.bytes, schemas::exact_seconds(flow.start), result.bytes_delivered,
                    result.completed_at == model::never ? "" : schemas::exact_seconds(result.completed_at - flow.start),
                    result.retransmissions, result.radio_retries));
  }
}

void write_slowdowns(AtomicFile& file, const model::Scenario& scenario, const Results& results) {
  file.write(fmt::format("{}\n", slowdowns_header));
  for (std::size_t index = 0; index < results.flows.size(); ++index) {
    const model::Flow& flow = scenario.network.flows[index];
    const std::optional<double> slowdown = slowdown_of(flow, results);
    if (!slowdown) continue;
    file.write(fmt::format("{},{},{},{:.6g},{:.6g}\n", index, flow.bytes,
                           schemas::exact_seconds(results.flows[index].completed_at - flow.start),
                           results.lone_completions_s[index], *slowdown));
  }
}

void write_link_totals(AtomicFile& file, const model::Scenario& scenario, const Results& results) {
  file.write(fmt::format("{}\n", link_totals_header));
  for (const model::Link& link : scenario.network.links) {
    for (const unsigned end : {0U, 1U}) {
      const ChannelResult& totals = results.link_channels[model::channel_of(link.id, end)];
      // An outside simulator need not report on its links.
      const bool known =
          totals.hops + totals.drops != 0 || scenario.placements[link.ends[end]].engine != model::Engine::outside;
      file.write(fmt::format(
          "{},{},{},{},{}\n", static_cast<std::uint32_t>(link.id), csv_text(scenario.node_names[link.ends[end]]),
          csv_text(scenario.node_names[link.ends[1 - end]]), scenario.network.direction(link, end).rate_bps,
          known ? fmt::format("{},{},{}", totals.hops, totals.bytes, totals.drops) : ",,"));
    }
  }
}

void write_messages(AtomicFile& file, const model::Scenario& scenario, const Results& results) {
  constexpr std::array<std::string_view, 3> fates{"delivered", "lost", "in_flight"};
  file.write(fmt::format("{}\n", messages_header));
  results.messages.for_each([&](const std::string& application, const MessageResult& message) {
    file.write(fmt::format("{},{},{},{},{},{},{},{},{}\n", csv_text(application), message.id,
                           csv_text(scenario.node_names.at(message.source)),
                           csv_text(destination_name(scenario, message.destination)), message.tcp ? "tcp" : "udp",
                           message.size, schemas::exact_seconds(message.sent_at),
                           fates[static_cast<std::size_t>(message.fate)],
                           message.fate == MessageFate::delivered ? schemas::exact_seconds(message.latency) : ""));
  });
}

}  // namespace dsb::launcher
