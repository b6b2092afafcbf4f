#pragma once

#include <gmock/gmock.h>

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "rtikit/fake.hpp"
#include "rtikit/rti.hpp"

namespace dsb::rtikit::test {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::Each;
using testing::HasSubstr;

using Body = std::function<void(Rti&)>;

/// Sanitized builds are many times slower, and are after memory errors, which do not need the largest cases.
#ifdef __SANITIZE_ADDRESS__
inline constexpr bool sanitized = true;
#else
inline constexpr bool sanitized = false;
#endif

inline constexpr std::array live_algorithms{SyncKind::automatic, SyncKind::butterfly, SyncKind::null};

/// Federates named f0, f1, ..., with a fresh token.
Config federation_of(Rank size, SyncKind sync = SyncKind::automatic, Time stop = never);

/// Joins, runs `body` and leaves. Returns what that threw, with "refused: " before a Refusal, or "".
std::string outcome_of(const Config& config, const Body& body, const Hooks& hooks = {});

/// The outcomes of one thread for each of `configs`.
std::vector<std::string> run_threads(const std::vector<Config>& configs, const Body& body, const Hooks& hooks = {});

/// `config` for each rank.
std::vector<Config> each_rank(const Config& config);

/// What run_on_fake_network() threw, in the form of outcome_of().
std::string fake_outcome(const Config& config, const Body& body, std::uint64_t seed = 1);

/// Publishes link `rank` to the next federate and subscribes to the one before, then starts.
Publication start_ring(Rti& rti, Time lookahead);

inline Time next_event(Rti& rti, Time time) {
  rti.next_event_request(time);
  return rti.await_grant();
}

inline Time next_step(Rti& rti, Time time) {
  rti.time_advance_request(time);
  return rti.await_grant();
}

/// Reflects all that is due, and says how many that was.
inline std::size_t reflect_all(Rti& rti) {
  std::size_t count = 0;
  while (rti.reflect() != nullptr) ++count;
  return count;
}

/// Bytes that depend on their number and on `salt`.
Bytes pattern(std::size_t size, unsigned salt = 0);

}  // namespace dsb::rtikit::test
