// Shared memory and TCP as one transport. Every peer has a socket. To a peer on this host it is a Unix socket that
// only wakes the other side, and the bytes go through rings. So one poll() sleeps on all peers and on the alarm.

#include <poll.h>
#include <sched.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

#include "base/assert.hpp"
#include "base/processors.hpp"
#include "transport/host.hpp"
#include "transport/rendezvous.hpp"
#include "transport/shared_rings.hpp"
#include "transport/spin.hpp"
#include "transport/transport.hpp"

namespace dsb::rtikit {
namespace {

constexpr int longest_sleep_ms = 250;
constexpr std::size_t tcp_read_bytes = std::size_t{128} << 10U;
constexpr int most_tcp_reads = 32;

/// Large enough for a long window of a few federates, and small enough that many cost little.
std::size_t ring_bytes_for(std::size_t federates_on_host) {
  if (federates_on_host <= 4) return std::size_t{2} << 20U;
  return federates_on_host <= 16 ? std::size_t{512} << 10U : std::size_t{128} << 10U;
}

bool should_retry() { return errno == EAGAIN || errno == EINTR; }

class SocketTransport final : public Transport {
 public:
  SocketTransport(const Config& config, const Hooks& hooks)
      : rank_(config.rank), alarm_(config, hooks), peers_(config.names.size()) {
    if (peers_.size() > 1) federates_on_host_ = rendezvous_.emplace(config, alarm_).federates_on_this_host();
    // Under a quota, one federate's spinning would use up another's time.
    crowded_ = federates_on_host_ > 1 && static_cast<double>(federates_on_host_) > base::processor_capacity();
    spinner_ = Spinner(crowded_);
    watched_.push_back({alarm_.descriptor(), POLLIN, 0});
  }

  void connect(std::span<const Rank> peers) override {
    std::vector<Rank> unconnected;
    std::copy_if(peers.begin(), peers.end(), std::back_inserter(unconnected),
                 [&](Rank rank) { return peers_[rank].socket.number() < 0; });
    if (unconnected.empty()) return;
    // In order of rank, so all offers of rings are made before any is awaited.
    for (auto& [rank, socket] : rendezvous_->connect(unconnected)) {
      Peer& peer = peers_[rank];
      peer.rank = rank;
      peer.socket = std::move(socket.descriptor);
      if (socket.is_unix) share_rings(peer);
      if (socket.keys.cipher != Cipher::none) peer.encryption = std::make_unique<Encryption>(socket.keys);
      (socket.is_unix ? near_ : far_).push_back(&peer);
    }
    watched_.resize(1);
    for (const auto* group : {&far_, &near_}) {
      for (const Peer* peer : *group) watched_.push_back({peer->socket.number(), POLLIN, 0});
    }
    if (!far_.empty()) tcp_input_.resize(tcp_read_bytes);
  }

  std::size_t send(Rank rank, ByteView bytes) override {
    Peer& peer = peers_[rank];
    std::size_t sent = 0;
    if (peer.rings) {
      if (!crowded_) peer.rings->writer.set_processor(sched_getcpu());
      sent = peer.rings->writer.write(bytes);
      if (peer.rings->writer.must_wake_reader()) wake(peer);
    } else {
      sent = peer.encryption ? send_encrypted(peer, bytes) : write_socket(peer, bytes);
    }
    peer.fell_short = sent < bytes.size();
    return sent;
  }

  void receive(Receiver& receiver) override {
    alarm_.check();
    for (Peer* peer : near_) {
      RingReader& reader = peer->rings->reader;
      const bool read = reader.read([&](ByteView bytes) { receiver.on_bytes(peer->rank, bytes); });
      if (read && reader.must_wake_writer()) wake(*peer);
    }
    if (far_.size() == 1) return receive_tcp(*far_.front(), receiver);
    if (!poll_far_peers()) return;
    for (std::size_t index = 0; index < far_.size(); ++index) {
      if (watched_[1 + index].revents != 0) receive_tcp(*far_[index], receiver);
    }
  }

  void wait() override {
    if (!crowded_) keep_apart();
    if (!spinner_.spin_until([&] { return rings_ready() || poll_far_peers(); })) sleep();
  }

  void expect_turns() override { spinner_.spin_for_longer(); }

  void abort(const Failure& failure) noexcept override { alarm_.abort(failure); }

  void leave() override {
    if (rendezvous_) rendezvous_->leave();
  }

 private:
  struct Encryption {
    explicit Encryption(const SessionKeys& keys)
        : encryptor(keys.cipher, keys.sending), decryptor(keys.cipher, keys.receiving) {}

    Encryptor encryptor;
    Decryptor decryptor;
    ByteView unsent;                  ///< What the socket has not taken of the latest frame.
    std::size_t plaintext_bytes = 0;  ///< In that frame.
  };

  struct Peer {
    Rank rank = 0;
    base::Descriptor socket;
    std::unique_ptr<SharedRings> rings;
    std::unique_ptr<Encryption> encryption;
    bool fell_short = false;
  };

  void share_rings(Peer& peer) {
    const int socket = peer.socket.number();
    if (peer.rank < rank_) {
      peer.rings = SharedRings::offer(socket, ring_bytes_for(federates_on_host_));
    } else {
      while (!alarm_.await_readable(socket, WallTime{60})) continue;
      peer.rings = SharedRings::accept(socket);
    }
    if (!peer.rings) rendezvous_->lose(peer.rank);
  }

  /// If this fails, the peer has wake-ups pending already, or has gone, which shows on the next sleep.
  static void wake(const Peer& peer) { ::send(peer.socket.number(), "", 1, MSG_NOSIGNAL | MSG_DONTWAIT); }

  /// The bytes written, possibly none.
  std::size_t write_socket(const Peer& peer, ByteView bytes) {
    const auto result = ::send(peer.socket.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (result < 0 && !should_retry()) rendezvous_->lose(peer.rank);
    return static_cast<std::size_t>(std::max<ssize_t>(result, 0));
  }

  /// Bytes count as sent only when the socket has their whole frame, so the caller comes back for a frame in part.
  std::size_t send_encrypted(const Peer& peer, ByteView bytes) {
    Encryption& state = *peer.encryption;
    std::size_t sent = 0;
    while (sent < bytes.size()) {
      if (state.unsent.empty()) {
        state.plaintext_bytes = std::min(bytes.size() - sent, most_plaintext_bytes);
        state.unsent = state.encryptor.encrypt(bytes.subspan(sent, state.plaintext_bytes));
      }
      DSB_ASSERT(sent + state.plaintext_bytes <= bytes.size(), "the caller offers again what was not taken");
      state.unsent = state.unsent.subspan(write_socket(peer, state.unsent));
      if (!state.unsent.empty()) break;
      sent += state.plaintext_bytes;
    }
    return sent;
  }

  /// The bytes read, possibly none.
  std::size_t read_socket(const Peer& peer, std::span<std::byte> into) {
    const auto result = recv(peer.socket.number(), into.data(), into.size(), MSG_DONTWAIT);
    if (result > 0) return static_cast<std::size_t>(result);
    if (result == 0 || !should_retry()) rendezvous_->lose(peer.rank);
    return 0;
  }

  void receive_tcp(const Peer& peer, Receiver& receiver) {
    for (int reads = 0; reads < most_tcp_reads; ++reads) {
      const std::size_t count = read_socket(peer, tcp_input_);
      const std::span<std::byte> piece(tcp_input_.data(), count);
      const auto deliver = [&](ByteView bytes) { receiver.on_bytes(peer.rank, bytes); };
      if (!peer.encryption) {
        deliver(piece);
      } else if (!peer.encryption->decryptor.feed(piece, deliver)) {
        throw Error(rendezvous_->forgery_from(peer.rank));
      }
      if (count < tcp_input_.size()) return;
    }
  }

  /// Linux moves a process to the processor of the one that woke it. Two federates that wait for each other then take
  /// turns there for seconds, while another processor idles.
  void keep_apart() {
    const int here = sched_getcpu();
    const auto processor_of = [](const Peer* peer) { return peer->rings->reader.writer_processor(); };
    if (std::none_of(near_.begin(), near_.end(), [&](const Peer* peer) { return processor_of(peer) == here; })) return;
    if (!spinner_.is_alone()) return;
    std::vector<int> taken;
    for (Peer* peer : near_) {
      taken.push_back(processor_of(peer));
      peer->rings->writer.set_processor(-1);  // Otherwise the peer would change processor too.
    }
    move_away_from(taken);
  }

  bool rings_ready() const {
    return std::any_of(near_.begin(), near_.end(), [](const Peer* peer) {
      return peer->rings->reader.has_bytes() || (peer->fell_short && peer->rings->writer.has_room());
    });
  }

  /// Also notes in watched_ what each far peer is waited for.
  bool poll_far_peers() {
    for (std::size_t index = 0; index < far_.size(); ++index) {
      watched_[1 + index].events = far_[index]->fell_short ? POLLIN | POLLOUT : POLLIN;
    }
    return !far_.empty() && poll(&watched_[1], far_.size(), 0) > 0;
  }

  void set_asleep(bool asleep) {
    for (Peer* peer : near_) {
      peer->rings->reader.set_asleep(asleep);
      if (peer->fell_short) peer->rings->writer.set_asleep(asleep);
    }
  }

  void sleep() {
    set_asleep(true);
    const bool woken = !rings_ready() && poll(watched_.data(), watched_.size(), longest_sleep_ms) > 0;
    set_asleep(false);
    if (!woken) alarm_.ask_about_interruption();
    alarm_.check();
    std::array<std::byte, 64> wakeups{};
    for (std::size_t index = 0; woken && index < near_.size(); ++index) {
      if (watched_[1 + far_.size() + index].revents != 0) read_socket(*near_[index], wakeups);
    }
  }

  Rank rank_;
  Alarm alarm_;
  std::optional<Rendezvous> rendezvous_;
  std::size_t federates_on_host_ = 1;
  bool crowded_ = false;
  Spinner spinner_;

  std::vector<Peer> peers_;  ///< By rank.
  std::vector<Peer*> near_;  ///< Those with rings.
  std::vector<Peer*> far_;
  std::vector<pollfd> watched_;  ///< The alarm, far_, then near_.
  Bytes tcp_input_;
};

}  // namespace

std::unique_ptr<Transport> open_socket_transport(const Config& config, const Hooks& hooks) {
  return std::make_unique<SocketTransport>(config, hooks);
}

}  // namespace dsb::rtikit
