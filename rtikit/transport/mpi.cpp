// Open MPI as a transport. The library is loaded only when it is asked for, since linking it would slow the start
// of every other run.

#include <dlfcn.h>
#include <fmt/core.h>

#include "transport/transport.hpp"

#ifdef DSB_HAS_MPI

#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <algorithm>
#include <array>
#include <deque>

#include "core/describe.hpp"
#include "transport/host.hpp"
#include "transport/rendezvous.hpp"
#include "transport/spin.hpp"

namespace dsb::rtikit {
namespace {

constexpr const char* mpi_library = "libmpi.so.40";
constexpr std::size_t mpi_message_bytes = std::size_t{64} << 10U;
constexpr std::size_t most_mpi_sends = 64;  ///< Under way to one peer.
constexpr int most_mpi_receives = 64;       ///< In one receive().

template <typename Symbol>
Symbol mpi_symbol(const char* name) {
  // Global, because Open MPI's plug-ins look for the library's symbols there.
  static void* const library = dlopen(mpi_library, RTLD_NOW | RTLD_GLOBAL);
  // A program that links MPI itself holds the live copies of its variables, so the search starts there.
  void* symbol = library == nullptr ? nullptr : dlsym(RTLD_DEFAULT, name);
  if (symbol == nullptr) throw Refusal(fmt::format("the MPI transport needs Open MPI's {}: install it", mpi_library));
  return reinterpret_cast<Symbol>(symbol);
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name being declared.
#define DSB_MPI_FUNCTION(name) decltype(&MPI_##name) name = mpi_symbol<decltype(&MPI_##name)>("MPI_" #name)

/// MPI's default error handler ends the job, so no result needs checking.
struct Mpi {
  DSB_MPI_FUNCTION(Allgather);
  DSB_MPI_FUNCTION(Cancel);
  DSB_MPI_FUNCTION(Comm_dup);
  DSB_MPI_FUNCTION(Comm_rank);
  DSB_MPI_FUNCTION(Comm_size);
  DSB_MPI_FUNCTION(Finalize);
  DSB_MPI_FUNCTION(Ibarrier);
  DSB_MPI_FUNCTION(Init_thread);
  DSB_MPI_FUNCTION(Initialized);
  DSB_MPI_FUNCTION(Irecv);
  DSB_MPI_FUNCTION(Isend);
  DSB_MPI_FUNCTION(Get_count);
  DSB_MPI_FUNCTION(Test);
  DSB_MPI_FUNCTION(Wait);
  // What Open MPI's MPI_COMM_WORLD and MPI_BYTE stand for.
  MPI_Comm world = mpi_symbol<MPI_Comm>("ompi_mpi_comm_world");
  MPI_Datatype byte = mpi_symbol<MPI_Datatype>("ompi_mpi_byte");
};

#undef DSB_MPI_FUNCTION

class MpiTransport final : public Transport {
 public:
  MpiTransport(const Config& config, const Hooks& hooks) : alarm_(config, hooks), sends_(config.names.size()) {
    join_job(config);
    open_control_connections(config);
    post_receive();
  }

  ~MpiTransport() override {
    // After a failure MPI may still use the buffers, and waiting for it to stop could take for ever.
    static std::deque<std::pair<Bytes, std::vector<std::deque<Send>>>> abandoned;
    if (!left_) abandoned.emplace_back(std::move(input_), std::move(sends_));
  }

  void connect(std::span<const Rank> /*peers*/) override {}

  std::size_t send(Rank peer, ByteView bytes) override {
    reap_sends();
    std::size_t sent = 0;
    for (auto& sends = sends_[peer]; sent < bytes.size() && sends.size() < most_mpi_sends;) {
      if (sends.empty()) sending_to_.push_back(peer);
      Send& next = sends.emplace_back();
      if (!spare_buffers_.empty()) {
        next.bytes = std::move(spare_buffers_.back());
        spare_buffers_.pop_back();
      }
      const ByteView piece = bytes.subspan(sent, std::min(bytes.size() - sent, mpi_message_bytes));
      next.bytes.assign(piece.begin(), piece.end());
      mpi_.Isend(next.bytes.data(), static_cast<int>(piece.size()), mpi_.byte, static_cast<int>(peer), 0, job_,
                 &next.request);
      sent += piece.size();
    }
    fell_short_ = fell_short_ || sent < bytes.size();
    return sent;
  }

  void receive(Receiver& receiver) override {
    alarm_.check();
    for (int count = 0; count < most_mpi_receives && has_arrival(); ++count) {
      int bytes = 0;
      mpi_.Get_count(&*arrival_, mpi_.byte, &bytes);
      receiver.on_bytes(static_cast<Rank>(arrival_->MPI_SOURCE), {input_.data(), static_cast<std::size_t>(bytes)});
      post_receive();
    }
  }

  void wait() override {
    const auto ready = [&] {
      reap_sends();
      return has_arrival() || std::exchange(room_was_made_, false);
    };
    if (spinner_.spin_until(ready)) return;
    // MPI has nothing to sleep on. Naps that grow with the wait keep both the delay and the load small.
    for (std::chrono::microseconds nap{20}, slept{0}; slept < std::chrono::milliseconds{100} && !ready();
         slept += nap) {
      nap = std::max(nap, slept / 16);
      std::this_thread::sleep_for(nap);
      alarm_.check();
    }
  }

  void abort(const Failure& failure) noexcept override { alarm_.abort(failure); }

  void leave() override {
    // Buffers may go only when MPI is done with them, which can need the peer to go on receiving.
    discard_arrivals_until([&] {
      reap_sends();
      return sending_to_.empty();
    });
    MPI_Request barrier{};
    mpi_.Ibarrier(job_, &barrier);
    discard_arrivals_until([&] { return is_complete(barrier, MPI_STATUS_IGNORE); });
    mpi_.Cancel(&receive_);
    mpi_.Wait(&receive_, MPI_STATUS_IGNORE);
    left_ = true;
    if (rendezvous_) rendezvous_->leave();
    if (owns_mpi_) mpi_.Finalize();
  }

 private:
  struct Send {
    Bytes bytes;
    MPI_Request request{};
  };

  void join_job(const Config& config) {
    int initialised = 0;
    mpi_.Initialized(&initialised);
    owns_mpi_ = initialised == 0;
    int provided = 0;
    if (owns_mpi_) mpi_.Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    mpi_.Comm_dup(mpi_.world, &job_);
    int rank = 0;
    int size = 0;
    mpi_.Comm_rank(job_, &rank);
    mpi_.Comm_size(job_, &size);
    if (static_cast<Rank>(rank) == config.rank && static_cast<std::size_t>(size) == config.names.size()) return;
    throw Refusal(fmt::format("{} is number {} of {}, but MPI made it rank {} of {}. Start the run with mpirun -n {}",
                              describe(config, config.rank), config.rank, config.names.size(), rank, size,
                              config.names.size()));
  }

  /// MPI cannot say who died or why. So where they can reach the master, federates keep control connections too.
  /// Elsewhere it is left to mpirun to end the job.
  void open_control_connections(Config config) {
    struct Card {
      Secret host;
      std::array<char, 32> token;
    };
    Card own{derive_secret(host_identity(), "host"), {}};
    make_token().copy(own.token.data(), own.token.size());
    std::vector<Card> cards(config.names.size());
    mpi_.Allgather(&own, sizeof own, mpi_.byte, cards.data(), sizeof own, mpi_.byte, job_);

    const auto nearby = static_cast<std::size_t>(
        std::count_if(cards.begin(), cards.end(), [&](const Card& card) { return card.host == own.host; }));
    // mpirun binds each rank to a core, so the processors that this one may use say nothing.
    spinner_ = Spinner(nearby > std::thread::hardware_concurrency());
    config.token.assign(cards[0].token.begin(), cards[0].token.end());
    if (cards.size() > 1 && (nearby == cards.size() || !config.master.empty())) rendezvous_.emplace(config, alarm_);
  }

  bool is_complete(MPI_Request& request, MPI_Status* status) const {
    int complete = 0;
    mpi_.Test(&request, &complete, status);
    return complete != 0;
  }

  void post_receive() {
    arrival_.reset();
    mpi_.Irecv(input_.data(), static_cast<int>(input_.size()), mpi_.byte, MPI_ANY_SOURCE, 0, job_, &receive_);
  }

  bool has_arrival() {
    if (MPI_Status status{}; !arrival_ && is_complete(receive_, &status)) arrival_ = status;
    return arrival_.has_value();
  }

  void reap_sends() {
    std::erase_if(sending_to_, [&](Rank peer) {
      auto& sends = sends_[peer];
      for (; !sends.empty() && is_complete(sends.front().request, MPI_STATUS_IGNORE); sends.pop_front()) {
        spare_buffers_.push_back(std::move(sends.front().bytes));
        if (std::exchange(fell_short_, false)) room_was_made_ = true;
      }
      return sends.empty();
    });
  }

  template <typename Done>
  void discard_arrivals_until(Done done) {
    while (!spinner_.spin_until(done)) {
      alarm_.await_readable(-1, WallTime{0.001});
      while (has_arrival()) post_receive();
    }
  }

  Mpi mpi_;
  Alarm alarm_;
  std::optional<Rendezvous> rendezvous_;
  MPI_Comm job_{};
  bool owns_mpi_ = false;
  Spinner spinner_;
  bool left_ = false;

  std::vector<std::deque<Send>> sends_;  ///< By rank, oldest first.
  std::vector<Rank> sending_to_;
  std::vector<Bytes> spare_buffers_;
  bool fell_short_ = false;
  bool room_was_made_ = false;

  Bytes input_ = Bytes(mpi_message_bytes);
  MPI_Request receive_{};
  std::optional<MPI_Status> arrival_;  ///< Of the message in input_.
};

}  // namespace

bool has_mpi() { return true; }

std::unique_ptr<Transport> open_mpi_transport(const Config& config, const Hooks& hooks) {
  return std::make_unique<MpiTransport>(config, hooks);
}

}  // namespace dsb::rtikit

#else

namespace dsb::rtikit {

bool has_mpi() { return false; }

std::unique_ptr<Transport> open_mpi_transport(const Config& /*config*/, const Hooks& /*hooks*/) {
  throw Refusal("this build has no MPI transport: install libopenmpi-dev and build again");
}

}  // namespace dsb::rtikit

#endif
