#include "results/provenance.hpp"

#include <fmt/core.h>
#include <sodium.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "launch/programs.hpp"
#include "schemas/input_error.hpp"

namespace dsb::launcher {
namespace {

class Sha256 {
 public:
  Sha256() { crypto_hash_sha256_init(&state_); }

  void add(std::string_view bytes) {
    crypto_hash_sha256_update(&state_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  }

  std::string finish() {
    std::array<unsigned char, crypto_hash_sha256_BYTES> hash{};
    crypto_hash_sha256_final(&state_, hash.data());
    std::string digits;
    for (const unsigned char byte : hash) digits += fmt::format("{:02x}", byte);
    return digits;
  }

 private:
  crypto_hash_sha256_state state_{};
};

void add_once(std::vector<HashedFile>& list, const std::filesystem::path& path, std::string hash) {
  HashedFile file{std::filesystem::absolute(path).lexically_normal(), std::move(hash)};
  if (std::ranges::find(list, file) == list.end()) list.push_back(std::move(file));
}

/// Hashes are kept, since hashing an engine takes longer than a small run of a sweep.
void add_program(std::vector<HashedFile>& programs, const std::filesystem::path& path) {
  static std::map<std::pair<std::string, std::filesystem::file_time_type>, std::string> known;
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) return;
  std::string& hash = known[{path.string(), std::filesystem::last_write_time(path, error)}];
  if (hash.empty()) {
    std::ifstream file(path, std::ios::binary);
    if (!file) return;
    Sha256 sum;
    std::array<char, 65536> block{};
    while (file.read(block.data(), block.size()).gcount() > 0) {
      sum.add({block.data(), static_cast<std::size_t>(file.gcount())});
    }
    hash = sum.finish();
  }
  add_once(programs, path, hash);
}

/// Any other argument that names a file may be the program's output.
bool is_script(const std::filesystem::path& path) {
  return std::set<std::string>{".py", ".tcl", ".ini", ".sh"}.contains(path.extension());
}

nlohmann::ordered_json hashes_json(const std::vector<HashedFile>& files) {
  auto list = nlohmann::ordered_json::array();
  for (const HashedFile& file : files) list.push_back({{"path", file.path}, {"sha256", file.sha256}});
  return list;
}

}  // namespace

std::string sha256(std::string_view bytes) {
  Sha256 sum;
  sum.add(bytes);
  return sum.finish();
}

std::string_view dsb_version() { return DSB_VERSION; }

void Provenance::add_file(const std::string& path, std::string_view bytes) { add_once(files, path, sha256(bytes)); }

void Provenance::add_programs(const model::Scenario& scenario) {
  const auto add = [&](model::Engine engine, const std::vector<std::string>& command) {
    PlannedFederate federate;
    federate.engine = engine;
    federate.command = command;
    try {
      add_program(programs, federate_command(scenario, federate).arguments.front());
    } catch (const schemas::InputError&) {
      return;  // The launcher that has to start it says so.
    }
    for (const std::string& word : command) {
      if (is_script(word)) add_program(programs, std::filesystem::path(scenario.folder) / word);
    }
  };
  std::set<model::Engine> engines;
  for (const model::Placement& placement : scenario.placements) engines.insert(placement.engine);
  engines.erase(model::Engine::outside);
  for (const model::Engine engine : engines) add(engine, {});
  for (const model::DeclaredFederate& federate : scenario.federates) add(federate.engine, federate.command);
}

std::string Provenance::digest() const {
  Sha256 sum;
  for (const HashedFile& file : files) sum.add(file.sha256);
  for (const HashedFile& program : programs) sum.add(program.sha256);
  return sum.finish();
}

std::string provenance_json(const Provenance& provenance, const model::Scenario& scenario,
                            const reader::Overrides& overrides, const Results& results) {
  using nlohmann::ordered_json;
  const ordered_json record{{"$format", provenance_mark},
                            {"version", 1},
                            {"dsb", dsb_version()},
                            {"fingerprint", fingerprint_text(results)},
                            {"settings", overrides.settings},
                            {"seed", scenario.network.seed},
                            {"engine", overrides.engine.empty() ? ordered_json() : ordered_json(overrides.engine)},
                            {"federates", results.performance.federates.size()},
                            {"folder", scenario.folder},
                            {"files", hashes_json(provenance.files)},
                            {"programs", hashes_json(provenance.programs)}};
  std::string text = record.dump(2, ' ', false, ordered_json::error_handler_t::replace);
  // The scenario may be large, so it goes in as the text that it is.
  text.erase(text.rfind('\n'));
  return fmt::format("{},\n  \"scenario\": {}\n}}\n", text, provenance.resolved);
}

}  // namespace dsb::launcher
