// Decides what a file's coordinates and lengths mean. Many files give points on a plane the names of degrees, and few
// give a length a unit, so each is checked against the other.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "estimates.hpp"
#include "model/portable_math.hpp"

namespace dsb::topology {
namespace {

bool is_on_the_globe(const Point& point) { return std::abs(point.y) <= 90 && std::abs(point.x) <= 360; }

double straight_distance(const Point& one, const Point& other) {
  return model::math::hypot(one.x - other.x, one.y - other.y);
}

void put_on_a_plane(std::vector<DrawnNode>& nodes) {
  for (DrawnNode& node : nodes) node.point = std::exchange(node.degrees, std::nullopt);
}

/// A stray point, or one value that stands for "unknown", is a mistake. More than that means a plane.
void check_degrees(Drawing& drawing) {
  std::set<std::pair<double, double>> distinct;
  std::size_t located = 0;
  std::size_t strays = 0;
  for (const DrawnNode& node : drawing.nodes) {
    located += node.degrees ? 1 : 0;
    if (!node.degrees || is_on_the_globe(*node.degrees)) continue;
    distinct.emplace(node.degrees->x, node.degrees->y);
    ++strays;
  }
  if (distinct.size() > 1 && 20 * distinct.size() > located) {
    drawing.note("took the coordinates as points on a plane, as those of {} are not on the globe", strays, "node");
    return put_on_a_plane(drawing.nodes);
  }
  drawing.note("ignored the coordinates of {}: not on the globe", strays, "node");
  for (DrawnNode& node : drawing.nodes) {
    if (node.degrees && !is_on_the_globe(*node.degrees)) node.degrees.reset();
  }
}

/// The median, over the links, of a link's length divided by the distance between its ends.
std::optional<double> stretch(const std::vector<PartialLink>& links, const std::vector<DrawnNode>& nodes,
                              std::optional<Point> DrawnNode::* place, double (*distance)(const Point&, const Point&)) {
  std::vector<double> ratios;
  for (const PartialLink& link : links) {
    const std::optional<Point>& one = nodes[link.ends[0]].*place;
    const std::optional<Point>& other = nodes[link.ends[1]].*place;
    if (!link.edge->length || !one || !other) continue;
    if (const double apart = distance(*one, *other); apart > 0) ratios.push_back(*link.edge->length / apart);
  }
  if (ratios.empty()) return std::nullopt;
  std::sort(ratios.begin(), ratios.end());
  return ratios[ratios.size() / 2];
}

/// The km in a unit of length, if lengths in km or in metres fit the great circles. A cable may wind, but it is never
/// much shorter than they are.
std::optional<double> unit_that_fits(std::optional<double> over_great_circles) {
  for (const double km : {1.0, 0.001}) {
    if (over_great_circles >= 0.9 / km && over_great_circles <= 20 / km) return km;
  }
  return std::nullopt;
}

/// A "pos", or an "x" and a "y", is in degrees only if the lengths prove it.
void find_degrees_among_points(std::vector<DrawnNode>& nodes, const std::vector<PartialLink>& links) {
  const auto rules_it_out = [](const DrawnNode& node) {
    return node.degrees || (node.point && !is_on_the_globe(*node.point));
  };
  if (std::ranges::any_of(nodes, rules_it_out)) return;
  if (!unit_that_fits(stretch(links, nodes, &DrawnNode::point, great_circle_km))) return;
  for (DrawnNode& node : nodes) node.degrees = node.point;
}

void take_delays(std::vector<PartialLink>& links, double unit_km, std::string_view remark, Drawing& drawing) {
  std::size_t taken = 0;
  for (PartialLink& link : links) {
    if (link.delay || !link.edge->length) continue;
    link.delay = fibre_delay(*link.edge->length * unit_km);
    ++taken;
  }
  if (taken == 0) return;
  drawing.notes.push_back(
      fmt::format("derived the delay of {} from lengths, at 5 us per km{}", schemas::counted(taken, "edge"), remark));
}

}  // namespace

void use_places_and_lengths(Drawing& drawing, std::vector<PartialLink>& links, bool has_default_delay) {
  check_degrees(drawing);
  if (std::ranges::none_of(drawing.edges, [](const DrawnEdge& edge) { return edge.length.has_value(); })) return;
  find_degrees_among_points(drawing.nodes, links);
  std::optional<double> over_great_circles = stretch(links, drawing.nodes, &DrawnNode::degrees, great_circle_km);
  const std::optional<double> unit_km = unit_that_fits(over_great_circles);
  if (!unit_km &&
      std::abs(stretch(links, drawing.nodes, &DrawnNode::degrees, straight_distance).value_or(0) - 1) < 0.1) {
    drawing.notes.emplace_back("took the coordinates as points on a plane, as the lengths are straight lines on one");
    put_on_a_plane(drawing.nodes);
    over_great_circles.reset();
  }
  if (!drawing.lengths_lack_unit) return take_delays(links, 1, "", drawing);
  if (unit_km)
    return take_delays(links, *unit_km, *unit_km == 1 ? "" : "; the coordinates show them to be metres", drawing);
  if (over_great_circles) {
    drawing.notes.emplace_back(
        R"(ignored the lengths, which have no unit and do not fit the coordinates; to use them, )"
        R"(give the graph a "length_unit")");
  } else if (!has_default_delay) {
    take_delays(links, 1, "; they have no unit, so were taken as km; topology.default_delay would replace them",
                drawing);
  }
}

}  // namespace dsb::topology
