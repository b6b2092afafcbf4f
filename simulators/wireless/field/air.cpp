#include "field/air.hpp"

#include <tuple>

#include "base/assert.hpp"
#include "kernel/huge_pages.hpp"

namespace dsb::wireless {
namespace {

constexpr double nanoseconds_per_metre = 1 / 0.299792458;

Hardware hardware_of(const model::Cell& cell) {
  using model::from_decibels;
  return {Timing(cell.standard()),
          from_decibels(cell.options.transmit_power_dbm - cell.options.reference_loss_db),
          model::reach_m(cell),
          from_decibels(model::noise_dbm(cell)),
          from_decibels(cell.field->sensitivity_dbm),
          from_decibels(4)};
}

void prefetch(const auto& thing) {
  constexpr std::size_t cache_line_bytes = 64;
  for (std::size_t offset = 0; offset < sizeof thing; offset += cache_line_bytes) {
    __builtin_prefetch(reinterpret_cast<const char*>(&thing) + offset);
  }
}

Tiles tiles_for(const model::Network& network, const model::FieldCells& cells, const Roster& roster) {
  std::optional<model::Area> area;
  roster.for_each_local(network, cells, [&](RadioIndex /*radio*/, const model::Radio& given) {
    const model::Position start = model::track_of(network, given).at(Time{});
    const model::Area so_far = area.value_or(model::Area{start.x, start.y, start.x, start.y});
    area = {std::min(so_far.west, start.x), std::min(so_far.south, start.y), std::max(so_far.east, start.x),
            std::max(so_far.north, start.y)};
  });
  return {model::reach_m(network, cells), area.value_or(model::Area{}), roster.local_size()};
}

}  // namespace

Air::Air(const model::Network& network, const model::FieldCells& cells, const Roster& roster, Listener& listener)
    : roster_(&roster),
      listener_(&listener),
      propagation_(network.cells[cells.front()], network.seed),
      least_power_(model::from_decibels(network.cells[cells.front()].field->ignore_below_dbm)),
      tiling_(tiles_for(network, cells, roster)),
      tiles_(tiling_.count()),
      places_(roster.size()) {
  const bool varies = propagation_.has_fading() || propagation_.has_shadowing();
  for (const std::uint32_t index : cells) {
    const model::Cell& cell = network.cells[index];
    hardware_.push_back(hardware_of(cell));
    // The extra tenth of a decibel is for rounding.
    const double plain_m = model::distance_at(cell, cell.field->sensitivity_dbm - 0.1);
    hearing_m_ = std::max(hearing_m_, varies ? model::reach_m(cell) : std::min(plain_m, model::reach_m(cell)));
  }
  std::vector<bool> captured(network.nodes.size());
  for (const model::Capture& capture : network.captures) captured[capture.node] = true;
  // A sweep goes tile by tile, and so finds the sites in the order of their addresses.
  std::vector<std::tuple<std::uint32_t, RadioIndex, const model::Radio*>> by_tile;
  roster.for_each_local(network, cells, [&](RadioIndex radio, const model::Radio& given) {
    by_tile.emplace_back(tiling_.at(model::track_of(network, given).at(Time{})), radio, &given);
  });
  std::ranges::sort(by_tile);
  kernel::reserve_on_huge_pages(sites_, by_tile.size());
  for (const auto& [tile, radio, given] : by_tile) {
    const Roster::Member& member = roster[radio];
    const Hardware& hardware = hardware_[member.cell];
    places_[radio] = static_cast<std::uint32_t>(sites_.size());
    sites_.push_back({.transceiver = {hardware, {network.seed, model::Purpose::reception, member.identity}},
                      .hardware = &hardware,
                      .radio = radio,
                      .node = member.id,
                      .fading = {network.seed, model::Purpose::fading, member.identity},
                      .captured = captured[member.node],
                      .track = model::track_of(network, *given)});
    if (captured[member.node]) captured_.push_back(places_[radio]);
    settle(places_[radio], Time{});
  }
}

std::uint32_t Air::keep(Transmission transmission) {
  if (vacant_.empty()) {
    vacant_.push_back(static_cast<std::uint32_t>(kept_.size()));
    kept_.emplace_back();
  }
  const std::uint32_t place = vacant_.back();
  vacant_.pop_back();
  const Roster::Member& transmitter = (*roster_)[transmission.frame.transmitter];
  kept_[place] = {&hardware_[transmitter.cell], transmitter.id, {}, std::move(transmission)};
  return place;
}

const Transmission& Air::spread(std::uint32_t place) {
  Kept& kept = kept_[place];
  const Transmission& transmission = kept.transmission;
  const Time now = transmission.noticed;
  while (!departures_.empty() && departures_.top().first <= now) {
    const auto [time, site] = departures_.top();
    departures_.pop();
    if (sites_[site].in_tile_until == time) retile(site, now);
  }
  spread_.push_back(place);
  const Hardware& sender = *kept.hardware;
  const Listing listing{now, transmission.origin, sender.reach_m * sender.reach_m, sender.nearby, &kept};
  tiling_.for_each_near(transmission.origin, sender.reach_m, [&](std::uint32_t tile) {
    if (tiles_[tile].sites.empty()) return;
    tiles_[tile].frames.push_back(listing);
    mark_for_sweep(tile);
  });

  // Those that may have to act on it read it now, while there is time to schedule that.
  const RadioIndex receiver = transmission.frame.receiver;
  if (receiver != all_radios) {
    if (roster_->is_local(receiver)) catch_up(receiver, now);
  } else if (transmission.cargo.flow != no_flow) {
    for (const std::uint32_t site : captured_) catch_up(sites_[site], now);
  } else {
    tiling_.for_each_near(transmission.origin, hearing_m_, [&](std::uint32_t tile) {
      for (const std::uint32_t site : tiles_[tile].sites) catch_up(sites_[site], now);
    });
  }
  return transmission;
}

Transceiver& Air::catch_up(RadioIndex radio, Time now) {
  Site& site = sites_[places_[radio]];
  catch_up(site, now);
  return site.transceiver;
}

void Air::catch_up(Site& site, Time now) {
  const std::vector<Listing>& frames = tiles_[site.tile].frames;
  const std::span unread = std::span(frames).subspan(site.frames_read);
  site.frames_read = static_cast<std::uint32_t>(frames.size());
  if (site.on && !unread.empty()) {
    for (const Incoming& signal : signals_at(site, unread)) {
      if (signal.power >= least_power_) take(site, signal);
    }
  }
  run_until(site, now);
}

// Each loop is free of branches that depend on the frame, so that the processor works on several frames at once.
std::span<const Air::Incoming> Air::signals_at(Site& site, std::span<const Listing> frames) {
  if (incoming_.size() < frames.size()) incoming_.resize(frames.size());
  Incoming* last = incoming_.data();
  for (const Listing& listing : frames) {
    const model::Position here = site.track.at(listing.noticed);
    const double squared_distance = model::squared_distance(listing.origin, here);
    *last = {&listing, here, squared_distance, 0};
    last += squared_distance <= listing.squared_reach ? 1 : 0;
  }
  const std::span signals(incoming_.data(), last);
  for (Incoming& signal : signals) {
    signal.metres = std::sqrt(signal.metres);
    signal.power = signal.listing->nearby * propagation_.path_gain(signal.metres);
  }
  if (propagation_.has_shadowing()) {
    for (Incoming& signal : signals) {
      const Listing& listing = *signal.listing;
      signal.power *= propagation_.shadowing_gain(listing.kept->transmitter, listing.origin, site.node, signal.here);
    }
  }
  if (propagation_.has_fading()) {
    for (Incoming& signal : signals) signal.power *= propagation_.fading_gain(signal.metres, site.fading);
  }
  return signals;
}

inline bool Air::is_urgent(const Site& site, const Kept& kept) {
  const Transmission& transmission = kept.transmission;
  if (transmission.frame.receiver != all_radios) return transmission.frame.receiver == site.radio;
  return kept.hardware == site.hardware && (transmission.cargo.flow == no_flow || site.captured);
}

inline void Air::take(Site& site, const Incoming& signal) {
  Kept& kept = *signal.listing->kept;
  const Transmission& transmission = kept.transmission;
  if (transmission.frame.transmitter == site.radio) return;
  const Hardware& sender = *kept.hardware;
  // The delay is never 0, so a radio's state at an instant does not depend on the order of that instant's events.
  const Time noticed =
      after(transmission.noticed, Time{1 + static_cast<std::int64_t>(signal.metres * nanoseconds_per_metre)});
  const Time end = after(noticed, transmission.airtime - sender.timing.detection);
  kept.last_end = std::max(kept.last_end, end);
  run_until(site, transmission.noticed);
  site.transceiver.expect(transmission, noticed, end, signal.power);
  if (signal.power >= sender.sensitivity && is_urgent(site, kept)) {
    listener_->expect_reception(site.radio, end, transmission.frame.receiver != all_radios);
  }
}

inline void Air::run_until(Site& site, Time time) {
  site.transceiver.run_until(time, [&](const Transmission& transmission, Time end) {
    const Frame& frame = transmission.frame;
    if (frame.receiver == all_radios) {
      if ((*roster_)[frame.transmitter].cell != (*roster_)[site.radio].cell) return;
      if (transmission.cargo.flow != no_flow && !site.captured) {
        return listener_->on_beacon(site.radio, transmission.cargo, end);
      }
    } else if (frame.receiver != site.radio) {
      return site.transceiver.reserve(frame, end);
    }
    DSB_ASSERT(end == time && site.decoded == nullptr, "a radio acts on a frame when it ends");
    site.decoded = &transmission;
  });
}

const Transmission* Air::take_decoded(RadioIndex radio, Time now) {
  Site& site = sites_[places_[radio]];
  catch_up(site, now);
  return std::exchange(site.decoded, nullptr);
}

bool Air::sweep(Time now) {
  std::ranges::sort(awaiting_sweep_);
  std::erase_if(awaiting_sweep_, [&](std::uint32_t number) {
    Tile& tile = tiles_[number];
    tile.awaits_sweep = false;
    for (std::size_t next = 0; next < tile.sites.size(); ++next) {
      // A large field outgrows the cache. What a site points to can be found only once the site is there.
      if (next + 2 < tile.sites.size()) prefetch(sites_[tile.sites[next + 2]]);
      if (next + 1 < tile.sites.size()) {
        const Site& following = sites_[tile.sites[next + 1]];
        following.transceiver.prefetch_signals();
        prefetch((*roster_)[following.radio]);
      }
      Site& site = sites_[tile.sites[next]];
      catch_up(site, now);
      site.frames_read = 0;
      tile.awaits_sweep |= site.transceiver.has_signals();
    }
    tile.frames.clear();
    return !tile.awaits_sweep;
  });
  std::erase_if(spread_, [&](std::uint32_t place) {
    if (kept_[place].last_end >= now) return false;
    vacant_.push_back(place);
    return true;
  });
  return !awaiting_sweep_.empty();
}

model::Position Air::position(RadioIndex radio, Time now) {
  Site& site = sites_[places_[radio]];
  // Its track cannot go back to the frames that it has not read.
  catch_up(site, now);
  return site.track.at(now);
}

void Air::move(RadioIndex radio, const model::Position& position, Time now) {
  Site& site = sites_[places_[radio]];
  catch_up(site, now);
  site.track.place(position);
  retile(places_[radio], now);
}

void Air::switch_radio(RadioIndex radio, bool on, Time now) {
  Site& site = sites_[places_[radio]];
  catch_up(site, now);
  site.on = on;
  if (!on) site.transceiver.go_deaf();
}

void Air::retile(std::uint32_t place, Time now) {
  Site& site = sites_[place];
  catch_up(site, now);
  std::erase(tiles_[site.tile].sites, place);
  settle(place, now);
  if (site.transceiver.has_signals()) mark_for_sweep(site.tile);
}

void Air::settle(std::uint32_t place, Time now) {
  Site& site = sites_[place];
  site.tile = tiling_.at(site.track.at(now));
  tiles_[site.tile].sites.push_back(place);
  site.frames_read = static_cast<std::uint32_t>(tiles_[site.tile].frames.size());
  site.in_tile_until = site.track.stays_within(tiling_.margin_m(), now);
  if (site.in_tile_until != never) departures_.emplace(site.in_tile_until, place);
}

void Air::mark_for_sweep(std::uint32_t tile) {
  if (!std::exchange(tiles_[tile].awaits_sweep, true)) awaiting_sweep_.push_back(tile);
}

}  // namespace dsb::wireless
