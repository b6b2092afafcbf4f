#include "results/output_folder.hpp"

#include <fmt/core.h>

#include <array>
#include <fstream>
#include <string_view>

#include "report/report.hpp"
#include "results/provenance.hpp"
#include "results/slowdown.hpp"
#include "schemas/input_error.hpp"
#include "schemas/messages.hpp"
#include "schemas/wording.hpp"

namespace dsb::launcher {
namespace {

constexpr std::string_view flows_header =
    "flow,from,to,protocol,bytes,start_s,bytes_delivered,completion_s,retransmissions,radio_retries";

constexpr std::string_view slowdowns_header = "flow,bytes,completion_s,alone_s,slowdown";

constexpr std::string_view link_totals_header = "link,from,to,rate_bps,packets,bytes,drops";

constexpr std::string_view messages_header = "application,message,from,to,transport,bytes,sent_s,fate,latency_s";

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

bool begins_with_mark(const std::filesystem::path& path, std::string_view mark) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return false;
  std::string start(256, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start.find(mark) != std::string::npos;
}

}  // namespace

std::string csv_text(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool marked = first != std::string_view::npos && std::string_view("=+-@\t\r\n'").find(text[first]) != text.npos;
  if (!marked && text.find_first_of("\",;\t\r\n ") == std::string_view::npos) return std::string(text);
  std::string field = marked ? "\"'" : "\"";
  for (const char character : text) field.append(character == '"' ? 2 : 1, character);
  return field + '"';
}

void refuse_to_replace_foreign(const std::filesystem::path& path, std::string_view mark) {
  std::error_code error;
  if (!std::filesystem::exists(path, error)) return;
  if (std::filesystem::is_regular_file(path, error) && std::filesystem::is_empty(path, error)) return;
  if (begins_with_mark(path, mark)) return;
  throw schemas::InputError(fmt::format(
      "{} is not from an earlier run, and would be replaced; move it or choose another folder", path.string()));
}

void remove_if_marked(const std::filesystem::path& path, std::string_view mark) {
  if (begins_with_mark(path, mark)) std::filesystem::remove(path);
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw schemas::InputError(fmt::format("cannot make the folder {}: {}", folder.string(), error.message()));
}

OutputFolder::OutputFolder(const std::filesystem::path& folder, const model::Network& network, bool with_page)
    : messages_path_(folder / "messages.csv") {
  make_folder(folder);
  const bool with_messages = !network.messaging.hosts.empty();
  if (with_messages) refuse_to_replace_foreign(messages_path_, messages_header);
  refuse_to_replace_foreign(folder / "results.json", "\"fingerprint\"");
  refuse_to_replace_foreign(folder / "flows.csv", "bytes_delivered");
  refuse_to_replace_foreign(folder / "slowdowns.csv", slowdowns_header);
  refuse_to_replace_foreign(folder / "link_totals.csv", link_totals_header);
  refuse_to_replace_foreign(folder / "provenance.json", provenance_mark);
  refuse_to_replace_foreign(folder / "report.json", report_mark);
  refuse_to_replace_foreign(folder / "report.html", report_mark);
  try {
    report_data_.emplace(folder / "report.json");
    if (with_page) report_page_.emplace(folder / "report.html");
    provenance_.emplace(folder / "provenance.json");
    results_.emplace(folder / "results.json");
    flows_.emplace(folder / "flows.csv");
    slowdowns_.emplace(folder / "slowdowns.csv");
    link_totals_.emplace(folder / "link_totals.csv");
    traces_.emplace(folder, network);
    if (with_messages) messages_.emplace(messages_path_);
  } catch (const std::system_error& error) {
    throw schemas::InputError(fmt::format("--out: {}", error.what()));
  }
}

void OutputFolder::write(const model::Scenario& scenario, const Results& results, std::string_view report,
                         std::string_view provenance) {
  write_flows(*flows_, scenario, results);
  write_slowdowns(*slowdowns_, scenario, results);
  write_link_totals(*link_totals_, scenario, results);
  std::vector<AtomicFile*> files = traces_->write(scenario, results);
  if (messages_) write_messages(*messages_, scenario, results);
  results_->write(results_json(results));
  report_data_->write(report);
  if (report_page_) report_page_->write(report_page(report));
  provenance_->write(provenance);
  // All are safely on disk before any replaces an earlier run's. results.json comes last, so it vouches for the rest.
  files.insert(files.end(), {&*flows_, &*slowdowns_, &*link_totals_, &*report_data_, &*provenance_, &*results_});
  if (report_page_) files.insert(files.begin(), &*report_page_);
  if (messages_) files.insert(files.begin(), &*messages_);
  for (AtomicFile* const file : files) file->store();
  for (AtomicFile* const file : files) file->commit();
  // An earlier run's would pass for this one's.
  if (!messages_) remove_if_marked(messages_path_, messages_header);
  traces_->remove_stale();
}

}  // namespace dsb::launcher
