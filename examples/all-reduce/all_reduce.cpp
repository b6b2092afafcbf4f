// A ring all-reduce: each host sends a share of its gradients to the next, by TCP, as soon as the last has come in.
// The hosts need 2 (n - 1) such steps: n - 1 to sum the shares, and as many to pass the sums round.

#include <cstdio>
#include <dsb/network.hpp>
#include <map>

constexpr std::uint64_t gradient_bytes = 4'000'000;

void all_reduce(dsb::Network& network) {
  const std::vector<std::string> hosts = network.hosts();
  const std::uint64_t share = gradient_bytes / hosts.size();
  std::map<std::string, std::string> next;
  std::map<std::string, std::size_t> steps_left;
  for (std::size_t index = 0; index < hosts.size(); ++index) {
    next[hosts[index]] = hosts[(index + 1) % hosts.size()];
    steps_left[hosts[index]] = 2 * (hosts.size() - 1);
    network.send(hosts[index], next[hosts[index]], share, DSB_TCP);
  }
  dsb::Time done_at{};
  while (!network.over()) {
    for (const dsb::Message& message : network.step()) {
      done_at = message.time;
      if (--steps_left[message.destination] > 0)
        network.send(message.destination, next[message.destination], share, DSB_TCP);
    }
  }
  std::printf("all-reduce among %zu hosts: %.6f s\n", hosts.size(), std::chrono::duration<double>(done_at).count());
}

// Given a scenario, it starts the run itself. Without one, it joins the `dsb run` that started it.
int main(int argc, char** argv) try {
  dsb::Network network = argc > 1 ? dsb::Network(argv[1], {"--application", "training"}) : dsb::Network();
  all_reduce(network);
  network.finish();
  return 0;
} catch (const dsb::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return error.refused() ? 2 : 1;
}
