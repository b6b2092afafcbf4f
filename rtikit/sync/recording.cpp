// A recording is one file for each federate: the magic, a 32-bit version, a hash of the run's identity, a list of
// RecordedArrival, and a hash of all that.

#include "sync/recording.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "core/codec.hpp"
#include "core/crypto.hpp"
#include "core/describe.hpp"

namespace dsb::rtikit {
namespace {

constexpr std::string_view recording_magic = "DSBIDEAL";
constexpr std::uint32_t recording_version = 1;

Hash run_identity(const Config& config) {
  Writer writer;
  writer.text(config.digest).put(config.stop).put(config.rank);
  for (const std::string& name : config.names) writer.text(name);
  return hash_of(writer.bytes());
}

std::filesystem::path recording_path(const Config& config) {
  return std::filesystem::path(config.recording) / fmt::format("federate-{}.arrivals", config.rank);
}

[[noreturn]] void refuse_recording(const Config& config, std::string_view fault) {
  throw Refusal(fmt::format("{}: {}. Record this scenario again, with the same federates",
                            recording_path(config).string(), fault));
}

Bytes read_recording_file(const Config& config) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(recording_path(config), error);
  if (error) refuse_recording(config, "there is no recording here (" + error.message() + ")");
  std::ifstream file(recording_path(config), std::ios::binary);
  std::string magic(recording_magic.size(), '\0');
  if (!file.is_open()) refuse_recording(config, "the recording cannot be opened");
  if (!file.read(magic.data(), std::ssize(magic)) || magic != recording_magic) {
    refuse_recording(config, "this is not a recording");
  }
  Bytes bytes(size);
  if (!file.seekg(0).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes))) {
    refuse_recording(config, "the recording cannot be read");
  }
  return bytes;
}

}  // namespace

void prepare_recording(const Config& config) {
  std::error_code error;
  std::filesystem::create_directories(config.recording, error);
  if (!error && access(config.recording.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  if (error) throw Refusal(fmt::format("{}: cannot record into this folder: {}", config.recording, error.message()));
}

void write_recording(const Config& config, std::vector<RecordedArrival> arrivals) {
  std::sort(arrivals.begin(), arrivals.end());
  Writer writer;
  writer.raw(text_bytes(recording_magic)).put(recording_version).put(run_identity(config)).list(arrivals);
  writer.put(hash_of(writer.bytes()));

  const std::filesystem::path path = recording_path(config);
  const std::filesystem::path draft = fmt::format("{}.{}.tmp", path.string(), getpid());
  std::ofstream file(draft, std::ios::binary);
  file.write(reinterpret_cast<const char*>(writer.bytes().data()), std::ssize(writer.bytes()));
  file.close();
  std::error_code error;
  if (file) {
    std::filesystem::rename(draft, path, error);
  } else {
    error.assign(errno != 0 ? errno : EIO, std::generic_category());
  }
  if (!error) return;
  const std::string cause = error.message();
  std::filesystem::remove(draft, error);
  throw Error(fmt::format("{} cannot write {}: {}", describe(config, config.rank), path.string(), cause));
}

std::vector<RecordedArrival> read_recording(const Config& config) {
  if (config.recording.empty()) throw Refusal("ideal synchronisation replays a recorded run, and none was given");
  const Bytes bytes = read_recording_file(config);
  constexpr std::size_t least_bytes = recording_magic.size() + sizeof recording_version + 2 * sizeof(Hash);
  if (bytes.size() < least_bytes) refuse_recording(config, "the recording is damaged");

  const ByteView body = ByteView(bytes).first(bytes.size() - sizeof(Hash));
  Reader reader(body.subspan(recording_magic.size()));
  if (const auto version = reader.get<std::uint32_t>(); version != recording_version) {
    refuse_recording(config, fmt::format("the recording has version {}, not {}", version, recording_version));
  }
  if (hash_of(body) != load<Hash>(&bytes[body.size()])) refuse_recording(config, "the recording is damaged");
  if (reader.get<Hash>() != run_identity(config)) {
    refuse_recording(config, "the recording is of another scenario or partition");
  }
  return reader.list<RecordedArrival>();
}

void check_recording(const Config& config) { read_recording(config); }

}  // namespace dsb::rtikit
