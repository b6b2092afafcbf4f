// MPI as a transport.

#include "transport/transport.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>

#include "base/processors.hpp"
#include "core/codec.hpp"
#include "core/describe.hpp"
#include "transport/host.hpp"
#include "transport/mpi/library.hpp"
#include "transport/mpi/pmi.hpp"
#include "transport/rendezvous.hpp"
#include "transport/spin.hpp"

namespace dsb::rtikit {
namespace {

constexpr std::size_t mpi_message_bytes = std::size_t{64} << 10U;
constexpr std::size_t most_mpi_sends = 64;  ///< Under way to one peer.
constexpr int most_mpi_receives = 64;       ///< In one receive().

class MpiTransport final : public Transport {
 public:
  MpiTransport(const Config& config, const Hooks& hooks) : alarm_(config, hooks), sends_(config.names.size()) {
    check_place(config);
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
      next.request = mpi_->start_send(peer, next.bytes);
      sent += piece.size();
    }
    fell_short_ = fell_short_ || sent < bytes.size();
    return sent;
  }

  void receive(Receiver& receiver) override {
    alarm_.check();
    for (int count = 0; count < most_mpi_receives && has_arrival(); ++count) {
      receiver.on_bytes(arrival_->source, {input_.data(), arrival_->bytes});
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
    MpiLibrary::Request barrier = mpi_->start_barrier();
    discard_arrivals_until([&] { return mpi_->is_complete(barrier); });
    mpi_->cancel(receive_);
    left_ = true;
    if (rendezvous_) rendezvous_->leave();
    if (!mpi_->owns_mpi()) return;
    if (must_leave_by_pmi(mpi_->version())) return leave_by_pmi([&] { mpi_->progress(); });
    mpi_->finalise();
  }

 private:
  struct Send {
    Bytes bytes;
    MpiLibrary::Request request{};
  };

  void check_place(const Config& config) const {
    if (mpi_->rank() == config.rank && mpi_->size() == config.names.size()) return;
    throw Refusal(
        fmt::format("{} is number {} of {}, but MPI made it rank {} of {}. Start the run with -n {} under the mpirun "
                    "of the MPI that "
                    "it uses, or under srun with --mpi=pmix for Open MPI or --mpi=pmi2 for MPICH",
                    describe(config, config.rank), config.rank, config.names.size(), mpi_->rank(), mpi_->size(),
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
    mpi_->all_gather(bytes_of(own), std::as_writable_bytes(std::span(cards)));

    const auto nearby = static_cast<std::size_t>(
        std::count_if(cards.begin(), cards.end(), [&](const Card& card) { return card.host == own.host; }));
    // mpirun binds each rank to a core, so the processors that this one may use say nothing.
    spinner_ =
        Spinner(nearby > std::thread::hardware_concurrency() || static_cast<double>(nearby) > base::processor_quota());
    config.token.assign(cards[0].token.begin(), cards[0].token.end());
    if (cards.size() > 1 && (nearby == cards.size() || !config.master.empty())) rendezvous_.emplace(config, alarm_);
  }

  void post_receive() {
    arrival_.reset();
    receive_ = mpi_->start_receive(input_);
  }

  bool has_arrival() {
    if (!arrival_) arrival_ = mpi_->arrival_of(receive_);
    return arrival_.has_value();
  }

  void reap_sends() {
    std::erase_if(sending_to_, [&](Rank peer) {
      auto& sends = sends_[peer];
      for (; !sends.empty() && mpi_->is_complete(sends.front().request); sends.pop_front()) {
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

  std::unique_ptr<MpiLibrary> mpi_ = load_mpi();
  Alarm alarm_;
  std::optional<Rendezvous> rendezvous_;
  Spinner spinner_;
  bool left_ = false;

  std::vector<std::deque<Send>> sends_;  ///< By rank, oldest first.
  std::vector<Rank> sending_to_;
  std::vector<Bytes> spare_buffers_;
  bool fell_short_ = false;
  bool room_was_made_ = false;

  Bytes input_ = Bytes(mpi_message_bytes);
  MpiLibrary::Request receive_{};
  std::optional<MpiLibrary::Arrival> arrival_;  ///< Of the message in input_.
};

}  // namespace

std::unique_ptr<Transport> open_mpi_transport(const Config& config, const Hooks& hooks) {
  return std::make_unique<MpiTransport>(config, hooks);
}

}  // namespace dsb::rtikit
