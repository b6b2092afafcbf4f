// What rtikit's primitives cost between two federates, each beside the floor that it is held to.

#include <fmt/core.h>
#include <netinet/tcp.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <future>

#include "loopback.hpp"
#include "measure.hpp"
#include "rtikit/rti.hpp"

#ifdef DSB_HAS_OPEN_MPI
#define OMPI_SKIP_MPICXX
#include <mpi.h>
constexpr bool links_open_mpi = true;
#else
constexpr bool links_open_mpi = false;
#endif

namespace dsb::rtikit::bench {
namespace {

using namespace std::chrono_literals;

Config pair_over(TransportKind transport, SyncKind sync = SyncKind::automatic) {
  Config config;
  config.names = {"a", "b"};
  config.transport = transport;
  config.sync = sync;
  config.token = make_token();
  return config;
}

/// Runs `measure` as one of two federates that are linked both ways.
template <typename Measure>
double as_rank(Config config, Rank rank, Time lookahead, Measure measure) {
  config.rank = rank;
  Rti rti(config);
  rti.publish(LinkId{rank}, lookahead);
  rti.subscribe(LinkId{1 - rank});
  rti.start();
  const double result = measure(rti);
  rti.leave();
  return result;
}

/// What federate 0 measured, with each federate on a thread.
template <typename Measure>
double on_both(const Config& config, Time lookahead, Measure measure) {
  auto other = std::async(std::launch::async, [&] { return as_rank(config, 1, lookahead, measure); });
  const double result = as_rank(config, 0, lookahead, measure);
  other.get();
  return result;
}

/// A step is the whole lookahead, so each needs an exchange.
auto time_steps(int steps) {
  return [steps](Rti& rti) {
    return seconds_per_step(steps, [&] {
      rti.time_advance_request(rti.now() + 1us);
      rti.await_grant();
    });
  };
}

Config plain_tcp_pair() {
  Config config = pair_over(TransportKind::tcp);
  config.encrypt = false;
  return config;
}

double time_step(const Config& config) {
  return on_both(config, 1us, time_steps(config.transport == TransportKind::tcp ? 4'000 : 50'000));
}

/// Both ends send 16 bytes over loopback and spin until the other's arrive.
double socket_exchange() {
  const auto exchange_on = [](const base::Descriptor& socket) {
    const int on = 1;
    setsockopt(socket.number(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    std::array<char, 16> bytes{};
    return seconds_per_step(4'000, [&] {
      base::checked(send(socket.number(), bytes.data(), bytes.size(), 0), "send");
      while (recv(socket.number(), bytes.data(), bytes.size(), MSG_DONTWAIT) < 0) continue;
    });
  };
  test::ReservedPort port;
  port.listen();
  const base::Descriptor near = port.connect();
  const base::Descriptor far = port.accept();
  auto other = std::async(std::launch::async, [&] { return exchange_on(far); });
  const double seconds = exchange_on(near);
  other.get();
  return seconds;
}

/// 64-byte updates one way, 20,000 to a lookahead, until the last is reflected.
double messages_per_second(const Config& config, bool in_time_order) {
  constexpr int per_lookahead = 20'000;
  constexpr Time lookahead = 1ms;
  constexpr Time last_send = 250 * lookahead;
  return on_both(config, lookahead, [&](Rti& rti) {
    const std::array<std::byte, 64> payload{};
    const auto began = std::chrono::steady_clock::now();
    Time next = rti.config().rank == 1 ? 0ms : never;
    for (std::uint64_t sent = 0; const auto window = rti.next_window(next);) {
      while (rti.reflect() != nullptr) continue;
      for (; next < window->end; next = next < last_send ? next + lookahead / per_lookahead : never) {
        const Time scatter = in_time_order ? 0ns : Time(++sent * 2'654'435'761U % 500'000);
        rti.update(Publication{0}, next + lookahead + scatter, payload);
      }
    }
    return static_cast<double>(rti.statistics().messages_reflected) /
           WallTime(std::chrono::steady_clock::now() - began).count();
  });
}

/// A request and its grant, with 100,000 events to a lookahead.
double request(TransportKind transport, bool fast_path) {
  Config config = pair_over(transport);
  config.fast_path = fast_path;
  const int steps = fast_path ? 4'000'000 : 200'000;
  return on_both(config, 100us, [steps](Rti& rti) {
    return seconds_per_step(steps, [&, time = 0ns]() mutable {
      rti.next_event_request(++time);
      rti.await_grant();
    });
  });
}

/// The cost of an event at a busy federate whose peer is idle, and so keeps starting reductions.
std::string beside_an_idle_peer(bool fast_path, bool nlbts) {
  Config config = pair_over(TransportKind::shm, SyncKind::butterfly);
  config.fast_path = fast_path;
  config.nlbts = nlbts;
  std::uint64_t reductions = 0;
  const double seconds = on_both(config, 10us, [&](Rti& rti) {
    if (rti.config().rank == 1) return rti.next_window(never) ? 1.0 : 0.0;
    const double result = seconds_per_step(200'000, [&] {
      rti.next_event_request(rti.now() + 1ns);
      rti.await_grant();
    });
    reductions = rti.statistics().reductions;
    return result;
  });
  return fmt::format(R"({{"fast_path": {}, "nlbts": {}, "request_ns": {:.2f}, "reductions": {}}})", fast_path, nlbts,
                     1e9 * seconds, reductions);
}

/// The JSON members that need an MPI job.
std::string mpi_members(double shm_step) {
  if (!links_open_mpi) return "";
  setenv("DSB_BENCH_PROGRAM", std::filesystem::read_symlink("/proc/self/exe").c_str(), 1);
  FILE* job = popen(
      "OMPI_MCA_oob_tcp_if_include=lo mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1 "
      "-n 2 \"$DSB_BENCH_PROGRAM\" mpi-rank",
      "r");
  double allgather = 0;
  double step = 0;
  const bool measured = job != nullptr && std::fscanf(job, "%lf %lf", &allgather, &step) == 2;
  if (job == nullptr || pclose(job) != 0 || !measured) throw Error("the MPI job failed");
  return fmt::format(R"(  "mpi_allgather_us": {:.3f}, "mpi_step_us": {:.3f}, "shm_step_over_allgather": {:.2f},{})",
                     1e6 * allgather, 1e6 * step, shm_step / allgather, '\n');
}

}  // namespace

void print_mpi_rank() {
#ifdef DSB_HAS_OPEN_MPI
  MPI_Init(nullptr, nullptr);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  std::array<std::int64_t, 3> values{};
  const double allgather = seconds_per_step(
      50'000, [&] { MPI_Allgather(&values[2], 1, MPI_INT64_T, values.data(), 1, MPI_INT64_T, MPI_COMM_WORLD); });
  const double step = as_rank(pair_over(TransportKind::mpi), rank, 1us, time_steps(50'000));
  if (rank == 0) fmt::print("{} {}\n", allgather, step);
  MPI_Finalize();
#endif
}

void print_primitives() {
  using enum TransportKind;
  const double shm_step = time_step(pair_over(shm));
  const std::string mpi_figures = mpi_members(shm_step);
  const double tcp_step = time_step(pair_over(tcp));
  const double bare_exchange = socket_exchange();
  fmt::print("{{\n{}", mpi_figures);
  const auto member = [](std::string_view name, double value) { fmt::print("  \"{}\": {:.3f},\n", name, value); };
  member("shm_step_us", 1e6 * shm_step);
  member("shm_step_butterfly_us", 1e6 * time_step(pair_over(shm, SyncKind::butterfly)));
  member("shm_step_null_us", 1e6 * time_step(pair_over(shm, SyncKind::null)));
  member("tcp_step_us", 1e6 * tcp_step);
  member("plain_tcp_step_us", 1e6 * time_step(plain_tcp_pair()));
  member("socket_exchange_us", 1e6 * bare_exchange);
  member("tcp_step_over_socket_exchange", tcp_step / bare_exchange);
  member("shm_million_messages_per_s", messages_per_second(pair_over(shm), true) / 1e6);
  member("shm_million_unordered_messages_per_s", messages_per_second(pair_over(shm), false) / 1e6);
  member("tcp_million_messages_per_s", messages_per_second(pair_over(tcp), true) / 1e6);
  member("plain_tcp_million_messages_per_s", messages_per_second(plain_tcp_pair(), true) / 1e6);
  member("fast_path_request_ns", 1e9 * request(shm, true));
  member("slow_path_request_ns", 1e9 * request(shm, false));
  member("tcp_fast_path_request_ns", 1e9 * request(tcp, true));
  member("tcp_slow_path_request_ns", 1e9 * request(tcp, false));
  fmt::print("  \"optimisations\": [\n    {},\n    {},\n    {},\n    {}]\n}}\n", beside_an_idle_peer(false, false),
             beside_an_idle_peer(false, true), beside_an_idle_peer(true, false), beside_an_idle_peer(true, true));
}

}  // namespace dsb::rtikit::bench
