#pragma once

#include <deque>
#include <functional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "field/roster.hpp"
#include "field/tiles.hpp"
#include "field/transceiver.hpp"
#include "model/propagation.hpp"
#include "model/track.hpp"

namespace dsb::wireless {

/// Carries a field's frames to this federate's radios.
///
/// A frame is only listed in the tiles that it reaches. A radio reads its tile's list when it has something to do, or
/// at the next sweep. So a frame costs no event at the radios that merely hear it, their work is done a radio at a time
/// while that is in cache, and federates do it side by side, without waiting for each other.
class Air {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    /// A frame that the radio would have to act on ends then. Call `take_decoded` at that time.
    virtual void expect_reception(RadioIndex radio, Time time, bool may_answer) = 0;
    /// The radio received a beacon, some time ago.
    virtual void on_beacon(RadioIndex radio, const Cargo& cargo, Time time) = 0;
  };

  /// The roster and the listener must outlive it.
  Air(const model::Network& network, const model::FieldCells& cells, const Roster& roster, Listener& listener);

  /// Keeps a frame until no radio needs it. The result names it for `spread`.
  std::uint32_t keep(Transmission transmission);
  /// At the time when the frame is noticed. Frames that are noticed together come in the order of their transmitters.
  const Transmission& spread(std::uint32_t kept);

  /// Brings a radio up to date.
  Transceiver& catch_up(RadioIndex radio, Time now);
  /// The frame for the radio that it has decoded just now, if any.
  const Transmission* take_decoded(RadioIndex radio, Time now);
  /// Brings all up to date. Returns whether frames are still on the air.
  bool sweep(Time now);

  model::Position position(RadioIndex radio, Time now);
  void move(RadioIndex radio, const model::Position& position, Time now);
  void switch_radio(RadioIndex radio, bool on, Time now);
  [[nodiscard]] bool is_on(RadioIndex radio) const { return sites_[places_[radio]].on; }
  [[nodiscard]] double reach_m(RadioIndex radio) const { return hardware_[(*roster_)[radio].cell].reach_m; }

 private:
  struct Kept {
    const Hardware* hardware = nullptr;  ///< The transmitter's.
    model::NodeId transmitter{};
    Time last_end{};  ///< At the radios that have read it.
    Transmission transmission;
  };

  /// One of this federate's radios.
  struct Site {
    Transceiver transceiver;
    const Hardware* hardware;
    RadioIndex radio;
    model::NodeId node;
    model::RandomStream fading;
    bool captured = false;  ///< Its node's capture needs even beacons on time.
    bool on = true;
    std::uint32_t tile = 0;
    std::uint32_t frames_read = 0;  ///< Of its tile's.
    const Transmission* decoded = nullptr;
    Time in_tile_until{};
    model::Track track;
  };

  /// A frame in a tile's list. It repeats what tells whether the frame reaches a site, so the list is read in one run.
  struct Listing {
    Time noticed;
    model::Position origin;
    double squared_reach;
    double nearby;
    Kept* kept;
  };

  /// A frame as it reaches one site.
  struct Incoming {
    const Listing* listing;
    model::Position here;
    double metres;  ///< Squared, at first.
    double power;
  };

  struct Tile {
    std::vector<std::uint32_t> sites;
    std::vector<Listing> frames;  ///< Since the last sweep.
    bool awaits_sweep = false;
  };

  void catch_up(Site& site, Time now);
  void run_until(Site& site, Time time);
  /// Of the frames that reach the site. The result lasts until the next call.
  std::span<const Incoming> signals_at(Site& site, std::span<const Listing> frames);
  void take(Site& site, const Incoming& signal);
  [[nodiscard]] static bool is_urgent(const Site& site, const Kept& kept);
  void settle(std::uint32_t place, Time now);
  void retile(std::uint32_t place, Time now);
  void mark_for_sweep(std::uint32_t tile);

  const Roster* roster_;
  Listener* listener_;
  model::Propagation propagation_;
  double least_power_;
  double hearing_m_ = 0;  ///< No frame is decoded further away.
  std::vector<Hardware> hardware_;
  Tiles tiling_;
  std::vector<Tile> tiles_;
  std::vector<std::uint32_t> awaiting_sweep_;
  std::vector<Site> sites_;
  std::vector<std::uint32_t> places_;    ///< In `sites_`, by radio.
  std::vector<std::uint32_t> captured_;  ///< In `sites_`.
  using Departure = std::pair<Time, std::uint32_t>;
  std::priority_queue<Departure, std::vector<Departure>, std::greater<>> departures_;  ///< Of sites from their tiles.
  std::vector<Incoming> incoming_;
  std::deque<Kept> kept_;
  std::vector<std::uint32_t> vacant_;
  std::vector<std::uint32_t> spread_;
};

}  // namespace dsb::wireless
