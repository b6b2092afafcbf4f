#include "estimates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/portable_math.hpp"

namespace dsb::topology {
namespace {

/// A vector from the centre of the Earth. Its length does not matter.
using Ray = std::array<double, 3>;

Ray ray_through(const Point& degrees) {
  const double latitude = degrees.y * std::numbers::pi / 180;
  const double longitude = degrees.x * std::numbers::pi / 180;
  return {model::math::cos(latitude) * model::math::cos(longitude),
          model::math::cos(latitude) * model::math::sin(longitude), model::math::sin(latitude)};
}

double km_between(const Ray& a, const Ray& b) {
  constexpr double earth_radius_km = 6371;
  const double sine =
      model::math::hypot(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]);
  const double cosine = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  return model::math::atan2(sine, cosine) * earth_radius_km;
}

/// A node without coordinates is put amid its neighbours, if two or more have them. A path through it then takes about
/// as long as it should.
std::vector<std::optional<Ray>> locate_nodes(const std::vector<PartialLink>& links,
                                             const std::vector<DrawnNode>& nodes) {
  std::vector<std::optional<Ray>> rays(nodes.size());
  std::vector<Ray> sums(nodes.size());
  std::vector<std::uint32_t> located_neighbours(nodes.size());
  for (const PartialLink& link : links) {
    for (const int end : {0, 1}) {
      const std::optional<Point>& neighbour = nodes[link.ends[1 - end]].degrees;
      if (!neighbour) continue;
      const Ray ray = ray_through(*neighbour);
      for (const int axis : {0, 1, 2}) sums[link.ends[end]][axis] += ray[axis];
      ++located_neighbours[link.ends[end]];
    }
  }
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (nodes[node].degrees) {
      rays[node] = ray_through(*nodes[node].degrees);
    } else if (located_neighbours[node] >= 2) {
      rays[node] = sums[node];
    }
  }
  return rays;
}

void derive_delays(std::vector<PartialLink>& links, const std::vector<DrawnNode>& nodes, bool may_guess_places,
                   std::vector<std::string>& notes) {
  const std::vector<std::optional<Ray>> rays = locate_nodes(links, nodes);
  std::size_t derived = 0;
  std::size_t guessed = 0;
  for (PartialLink& link : links) {
    const auto [one, other] = link.ends;
    if (link.delay || !rays[one] || !rays[other]) continue;
    const Time delay = fibre_delay(km_between(*rays[one], *rays[other]));
    const bool guess = !nodes[one].degrees || !nodes[other].degrees;
    // A guess must not make a link that can never be cut.
    if (guess && (!may_guess_places || delay == Time::zero())) continue;
    link.delay = delay;
    ++derived;
    guessed += guess ? 1 : 0;
  }
  if (derived == 0) return;
  notes.push_back(fmt::format(
      "derived the delay of {} from coordinates, at 5 us per km{}", schemas::counted(derived, "link"),
      guessed > 0 ? fmt::format("; for {} of them, a node without coordinates was put amid its neighbours", guessed)
                  : ""));
}

std::string spelt(std::uint64_t rate_bps) { return fmt::format("{:g} Mbps", static_cast<double>(rate_bps) / 1e6); }
std::string spelt(Time delay) {
  return fmt::format("{:g} ms", std::chrono::duration<double, std::milli>(delay).count());
}

/// With the scenario's value, or else the median of the file's, or else `usual`.
template <class Value>
void fill_gaps(std::vector<PartialLink>& links, std::optional<Value> PartialLink::* field, std::string_view key,
               std::optional<Value> given, Value usual, std::vector<std::string>& notes) {
  std::vector<Value> known;
  std::size_t gaps = 0;
  for (const PartialLink& link : links) {
    if (!(link.*field)) ++gaps;
    if (link.*field > Value{}) known.push_back(*(link.*field));
  }
  if (gaps == 0) return;
  std::sort(known.begin(), known.end());
  const Value value = given.value_or(known.empty() ? usual : known[known.size() / 2]);
  for (PartialLink& link : links) link.*field = (link.*field).value_or(value);
  if (given) return;
  notes.push_back(fmt::format("assumed {}{} for {} without a {}; set topology.default_{} in a scenario to change that",
                              spelt(value), known.empty() ? "" : ", the median of the others,",
                              schemas::counted(gaps, "link"), key, key));
}

}  // namespace

double great_circle_km(const Point& one, const Point& other) {
  return km_between(ray_through(one), ray_through(other));
}

Time fibre_delay(double km) {
  constexpr double ns_per_km = 5000;
  return Time{std::llround(km * ns_per_km)};
}

void estimate_rates(std::vector<PartialLink>& links, std::optional<std::uint64_t> given,
                    std::vector<std::string>& notes) {
  fill_gaps(links, &PartialLink::rate_bps, "rate", given, std::uint64_t{1'000'000'000}, notes);
}

void estimate_delays(std::vector<PartialLink>& links, const std::vector<DrawnNode>& nodes, std::optional<Time> given,
                     std::vector<std::string>& notes) {
  const auto is_located = [](const DrawnNode& node) { return node.degrees.has_value(); };
  if (std::ranges::any_of(nodes, is_located)) derive_delays(links, nodes, !given, notes);
  fill_gaps(links, &PartialLink::delay, "delay", given, Time{std::chrono::milliseconds(1)}, notes);
}

}  // namespace dsb::topology
