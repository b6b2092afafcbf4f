#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/messenger.hpp"

namespace dsb::rtikit {

enum class Collective : std::uint16_t { join, gather, broadcast, start, finish, leave };

/// Every collective goes up to the master and back down. So the master sees it when federates make different
/// calls, which would otherwise hang.
class Collectives {
 public:
  /// Runs at the master. It gets everyone's blob, and gives the reply for a rank.
  using Replies = std::function<ByteView(std::vector<Bytes>& blobs, Rank rank)>;

  Collectives(const Config& config, Messenger& messenger);

  /// Sends `blob` to the master and returns its reply, which is empty without `replies`.
  Bytes exchange(Collective collective, ByteView blob, const Replies& replies = {});

  void on_frame(Rank peer, const Frame& frame);

 private:
  struct Incoming {
    Bytes blob;
    std::optional<Collective> completed;
  };

  void send_blob(Rank peer, Collective collective, ByteView blob);
  Bytes await_blob(Rank peer, Collective collective);

  const Config& config_;
  Messenger& messenger_;
  std::vector<Incoming> incoming_;
};

/// The first collective. Throws Refusal unless all federates were given the same run.
void check_agreement(const Config& config, Collectives& collectives);

}  // namespace dsb::rtikit
