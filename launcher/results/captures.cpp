#include "results/captures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "results/own_files.hpp"
#include "schemas/input_error.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

/// Percent-encodes what a path or a shell would read differently, so that two nodes never share a file. A name too
/// long for a file is cut, and told apart by its node's number.
std::string capture_file_name(std::string_view name, model::NodeIndex node) {
  constexpr std::size_t longest = 200;
  std::string safe;
  for (const char character : name) {
    const auto byte = static_cast<unsigned char>(character);
    const bool continues_character = (byte & 0xc0U) == 0x80U;
    if (safe.size() >= longest && !continues_character) return fmt::format("{}~{}.pcap", safe, node);
    const bool inner_mark = !safe.empty() && (byte == '.' || byte == '-' || byte == ':');
    const bool plain = byte >= 0x80 || std::isalnum(byte) != 0 || byte == '_' || inner_mark;
    safe += plain ? std::string(1, character) : fmt::format("%{:02X}", byte);
  }
  return safe + ".pcap";
}

}  // namespace

std::vector<model::NodeIndex> captured_nodes(const model::Scenario& scenario, const std::vector<std::string>& names) {
  if (names.empty()) return {};
  const std::vector<std::string> known = scenario.node_names.all();
  std::set<model::NodeIndex> nodes;
  for (const std::string& name : names) {
    const auto found = std::find(known.begin(), known.end(), name);
    if (found == known.end()) {
      throw schemas::InputError(fmt::format("--pcap: {} has no node {}{}", scenario.file, schemas::quote(name),
                                            schemas::did_you_mean(name, {known.begin(), known.end()})));
    }
    const auto node = static_cast<model::NodeIndex>(found - known.begin());
    if (scenario.placements[node].engine == model::Engine::outside) {
      throw schemas::InputError(
          fmt::format("--pcap: node {} is in an outside simulator, which dsb cannot capture; name a neighbour",
                      schemas::quote(name)));
    }
    nodes.insert(node);
  }
  return {nodes.begin(), nodes.end()};
}

void Captures::add(model::Scenario& scenario, model::NodeIndex node, const std::filesystem::path& folder) {
  if (!folder.empty()) make_folder(folder);
  paths_.push_back(folder / capture_file_name(scenario.node_names[node], node));
  try {
    scenario.network.captures.push_back({node, files_.emplace_back(paths_.back()).shared_path()});
  } catch (const std::system_error& error) {
    throw schemas::InputError(fmt::format("--pcap: {}", error.what()));
  }
}

std::string Captures::with_their_names(std::string message) const {
  for (std::size_t index = 0; index < files_.size(); ++index) {
    const std::string shared = files_[index].shared_path();
    const std::size_t at = message.find(shared);
    if (at == std::string::npos || std::isdigit(static_cast<unsigned char>(message[at + shared.size()])) != 0) continue;
    message.replace(at, shared.size(), paths_[index].string());
  }
  return message;
}

const std::vector<std::filesystem::path>& Captures::commit() {
  for (AtomicFile& file : files_) file.commit();
  return paths_;
}

}  // namespace dsb::launcher
