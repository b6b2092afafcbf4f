#include <fmt/core.h>

#include <charconv>
#include <span>

#include "queueing_network.hpp"

namespace {

using namespace dsb::rtikit;
using std::chrono::seconds;

constexpr const char* usage = R"(Usage: queueing-network [OPTION VALUE]...
Simulates a closed queueing network of 16 tandems, and prints its totals as JSON.

  --federates N     1 to 16 (default: 2)
  --queues K        in each tandem (default: 5)
  --lookahead L     seconds from a switch to the next queue (default: 5)
  --stop S          simulated seconds (default: 100000)
  --sync NAME       auto, butterfly, null or ideal (default: auto)
  --recording DIR   record the run here; --sync ideal replays it
)";

unsigned parse_count(std::string_view option, std::string_view text, unsigned most) {
  unsigned count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error == std::errc{} && end == text.data() + text.size() && count >= 1 && count <= most) return count;
  throw Refusal(fmt::format("{} takes a whole number from 1 to {}, not '{}'", option, most, text));
}

void apply_option(std::string_view option, std::string_view value, cqn::Model& model, Config& config) {
  constexpr unsigned longest_time = 1'000'000'000;
  if (option == "--federates") {
    config.names.resize(parse_count(option, value, cqn::tandems));
  } else if (option == "--queues") {
    model.queues = parse_count(option, value, 100'000);
  } else if (option == "--lookahead") {
    model.lookahead = seconds{parse_count(option, value, longest_time)};
  } else if (option == "--stop") {
    config.stop = seconds{parse_count(option, value, longest_time)};
  } else if (option == "--sync" && dsb::base::sync_named(value)) {
    config.sync = *dsb::base::sync_named(value);
  } else if (option == "--recording" && !value.empty()) {
    config.recording = value;
  } else {
    throw Refusal(fmt::format("'{} {}' is not understood; see --help", option, value));
  }
}

void run(std::span<char*> arguments) {
  cqn::Model model{5, seconds{5}};
  Config config;
  config.names.resize(2);
  config.stop = seconds{100'000};
  for (std::size_t index = 0; index < arguments.size(); index += 2) {
    if (arguments[index] == std::string_view("--help")) return fmt::print("{}", usage);
    apply_option(arguments[index], index + 1 < arguments.size() ? arguments[index + 1] : "", model, config);
  }
  for (Rank rank = 0; rank < config.names.size(); ++rank) config.names[rank] = fmt::format("tandems-{}", rank);

  const cqn::Totals totals = cqn::simulate(model, config);
  fmt::print(R"({{"version": 1, "sync": "{}", "fingerprint": "{:016x}", "events": {}, "null_messages": {}, )"
             R"("reductions": {}, "run_s": {:.4f}}})"
             "\n",
             name_of(config.sync), totals.fingerprint, totals.events, totals.null_messages, totals.reductions,
             totals.run_time.count());
}

}  // namespace

int main(int count, char** arguments) {
  try {
    run({arguments + 1, arguments + count});
    return 0;
  } catch (const Error& error) {
    fmt::print(stderr, "queueing-network: {}\n", error.what());
    return dynamic_cast<const Refusal*>(&error) != nullptr ? 2 : 1;
  }
}
