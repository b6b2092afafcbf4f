// Sends datagrams of 64 bytes from "a" to "b", a thousand each simulated millisecond, and prints how many a second.
// Usage: messages_bench SCENARIO step|advance COUNT

#include <cstdio>
#include <dsb/network.hpp>

int main(int argc, char** argv) {
  using namespace std::chrono_literals;
  if (argc != 4) return 2;
  const bool time_stepped = std::string(argv[2]) == "advance";
  const long count = std::stol(argv[3]);
  const std::string source = "a";
  const std::string destination = "b";
  const std::string data(64, 'x');

  dsb::Network network(argv[1]);
  const auto began = std::chrono::steady_clock::now();
  for (long sent = 0, received = 0; received < count;) {
    for (int burst = 0; burst < 1000 && sent < count; ++burst, ++sent) network.send(source, destination, data);
    const dsb::Time until = network.now() + 1ms;
    while (network.now() < until) received += (time_stepped ? network.advance(until) : network.step(until)).size();
  }
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
  network.finish();
  const std::chrono::duration<double> with_results = std::chrono::steady_clock::now() - began;
  std::printf("{\"per_s\": %f, \"with_results_per_s\": %f}\n", count / taken.count(), count / with_results.count());
}
