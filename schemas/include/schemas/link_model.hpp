#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/time.hpp"
#include "schemas/fingerprint.hpp"
#include "schemas/link_change.hpp"

/// How the backplane offers the engines' own model of a link to outside simulators, without knowing the engines.
namespace dsb::schemas {

struct DisciplineOption {
  std::string key;
  double number = 0;
  base::Time time{};
};

/// One direction of a link.
class LinkModel {
 public:
  struct Settings {
    std::uint32_t channel;
    std::uint64_t rate_bps;
    base::Time delay;
    double loss;
    std::uint32_t queue;
    std::string discipline;
    std::vector<DisciplineOption> options;
    std::uint32_t ecn_threshold;
    bool ecn;
    std::vector<LinkChange> changes;
    std::uint64_t seed;
    base::Time stop;
  };

  struct Counts {
    std::uint64_t hops;
    std::uint64_t bytes;
    std::uint64_t drops;
    std::uint64_t marks;
    std::uint64_t fingerprint;
    base::Time last_drop;
  };

  struct Sent {
    base::Time arrival;
    bool dropped;
    bool marked;
  };

  virtual ~LinkModel() = default;
  /// False if its discipline chooses a packet only when the link is free, so that `send` could not answer.
  [[nodiscard]] virtual bool is_first_in_first_out() const = 0;
  /// `now` never falls, and is before the stop.
  virtual Sent send(base::Time now, const fingerprint::IpView& ip, bool ecn_capable) = 0;
  [[nodiscard]] virtual Counts counts() const = 0;
};

/// It is in simulators/link, which only the shared library links beside the backplane. Elsewhere it is null.
[[gnu::weak]] std::unique_ptr<LinkModel> make_link_model(const LinkModel::Settings& settings);

}  // namespace dsb::schemas
