#include "federation.hpp"

#include <cstring>
#include <thread>

namespace dsb::rtikit::test {
namespace {

std::string outcome_of_call(const std::function<void()>& call) {
  try {
    call();
    return "";
  } catch (const Refusal& refusal) {
    return std::string("refused: ") + refusal.what();
  } catch (const Error& error) {
    return error.what();
  }
}

}  // namespace

Config federation_of(Rank size, SyncKind sync, Time stop) {
  Config config;
  config.names.clear();
  for (Rank rank = 0; rank < size; ++rank) config.names.push_back("f" + std::to_string(rank));
  config.sync = sync;
  config.stop = stop;
  config.token = make_token();
  return config;
}

std::string outcome_of(const Config& config, const Body& body, const Hooks& hooks) {
  return outcome_of_call([&] {
    Rti rti(config, hooks);
    body(rti);
    rti.leave();
  });
}

std::vector<std::string> run_threads(const std::vector<Config>& configs, const Body& body, const Hooks& hooks) {
  std::vector<std::string> outcomes(configs.size());
  std::vector<std::thread> threads(configs.size());
  // The master starts last, as it may.
  for (std::size_t index = configs.size(); index-- > 0;) {
    threads[index] = std::thread([&, index] { outcomes[index] = outcome_of(configs[index], body, hooks); });
  }
  for (std::thread& thread : threads) thread.join();
  return outcomes;
}

std::vector<Config> each_rank(const Config& config) {
  std::vector<Config> configs(config.names.size(), config);
  for (Rank rank = 0; rank < configs.size(); ++rank) configs[rank].rank = rank;
  return configs;
}

std::string fake_outcome(const Config& config, const Body& body, std::uint64_t seed) {
  return outcome_of_call([&] { run_on_fake_network(config, seed, body); });
}

Publication start_ring(Rti& rti, Time lookahead) {
  const Rank rank = rti.config().rank;
  const std::size_t size = rti.config().names.size();
  const Publication link = rti.publish(LinkId{rank}, lookahead);
  rti.subscribe(LinkId{(rank + size - 1) % size});
  rti.start();
  return link;
}

Bytes pattern(std::size_t size, unsigned salt) {
  constexpr std::size_t period = 4099;
  Bytes bytes(size);
  for (std::size_t index = 0; index < std::min(size, period); ++index) {
    bytes[index] = static_cast<std::byte>((index * index + size + salt) % 251);
  }
  for (std::size_t index = period; index < size; index += period) {
    std::memcpy(&bytes[index], bytes.data(), std::min(period, size - index));
  }
  return bytes;
}

}  // namespace dsb::rtikit::test
