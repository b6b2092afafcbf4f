#include "movement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"
#include "schemas/input_error.hpp"
#include "schemas/problems.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"

namespace dsb::reader {
namespace {

/// The limit on every number in the file, be it seconds, metres or metres a second.
constexpr double max_magnitude = 1e9;

Time from_seconds(double seconds) { return Time{std::llround(seconds * 1e9)}; }

/// One Tcl command. Quotes and braces only wrap the command that `at` runs, so they count as spaces.
class MovementCommand {
 public:
  explicit MovementCommand(std::string_view text) : text_(schemas::trim(text)), rest_(text_) {}

  void add_to(Movements& movements) {
    Move move;
    std::string_view subject = word();
    if (subject == "$ns_" || subject == "$ns") {
      if (word() != "at") refuse();
      move.time = from_seconds(number("a time", 0));
      subject = word();
    }
    // The oracle of hop counts in setdest's output has no bearing on movement.
    if (subject.empty() || subject.starts_with("$god") || (subject == "set" && word().starts_with("god"))) return;
    const std::uint32_t node = node_number(subject);
    read_action(move);
    if (!word().empty()) refuse();
    movements[node].push_back(move);
  }

 private:
  [[noreturn]] void refuse() const {
    throw schemas::InputError(schemas::quote(text_) + R"( is not a movement; expected $node_(0) set X_ 5, or )"
                                                      R"($ns_ at 1 "$node_(0) setdest 20 30 1.5")");
  }

  std::string_view word() {
    constexpr std::string_view spaces = " \t\"{}\\\n";
    rest_.remove_prefix(std::min(rest_.find_first_not_of(spaces), rest_.size()));
    const std::string_view found = rest_.substr(0, rest_.find_first_of(spaces));
    rest_.remove_prefix(found.size());
    return schemas::trim(found);
  }

  double number(std::string_view meaning, double least) {
    const std::string_view written = word();
    const std::optional<double> value = schemas::parse_number(written);
    if (!value || *value < least || *value > max_magnitude) {
      throw schemas::InputError(fmt::format("expected {} from {:.0f} to {:.0f}, but found {}", meaning, least,
                                            max_magnitude, written.empty() ? "nothing" : schemas::quote(written)));
    }
    return *value;
  }

  [[nodiscard]] std::uint32_t node_number(std::string_view subject) const {
    const std::size_t open = subject.find('(');
    if (!subject.starts_with('$') || open == std::string_view::npos || !subject.ends_with(')')) refuse();
    const auto node = schemas::parse_whole_number<std::uint32_t>(subject.substr(open + 1, subject.size() - open - 2));
    if (!node) refuse();
    return *node;
  }

  void read_action(Move& move) {
    const std::string_view verb = word();
    if (verb == "setdest") {
      move.time = move.time.value_or(Time{0});
      move.to_x = number("a coordinate", -max_magnitude);
      move.to_y = number("a coordinate", -max_magnitude);
      move.speed_mps = number("a speed", 0);
      return;
    }
    const std::string_view axis = word();
    if (verb != "set" || (axis != "X_" && axis != "Y_" && axis != "Z_")) refuse();
    move.axis = axis == "X_" ? &model::Position::x : axis == "Y_" ? &model::Position::y : &model::Position::z;
    move.coordinate = number("a coordinate", -max_magnitude);
  }

  std::string_view text_;
  std::string_view rest_;
};

/// Takes what comes before `separator` off the front of `text`.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

model::Position part_way(const model::Position& from, const model::Position& to, double share) {
  return {from.x + share * (to.x - from.x), from.y + share * (to.y - from.y), from.z + share * (to.z - from.z)};
}

/// Ends the path at `time`, breaking off a move that is under way.
void halt_at(std::vector<model::Waypoint>& path, Time time) {
  const model::Waypoint last = path.back();
  if (last.time < time) path.push_back({time, last.position});
  if (last.time <= time) return;
  path.pop_back();
  const model::Waypoint from = path.back();
  if (from.time == time) return;
  const double share = static_cast<double>((time - from.time).count()) / (last.time - from.time).count();
  path.push_back({time, part_way(from.position, last.position, share)});
}

void head_for(std::vector<model::Waypoint>& path, const Move& move) {
  const model::Waypoint from = path.back();
  const model::Position goal{move.to_x, move.to_y, from.position.z};
  const double metres = model::math::hypot(goal.x - from.position.x, goal.y - from.position.y);
  if (metres == 0 || move.speed_mps == 0) return;
  // A move so slow that it would outlast simulated time is cut short.
  const double seconds = std::min(metres / move.speed_mps, 8 * max_magnitude);
  const bool arrives = seconds == metres / move.speed_mps;
  path.push_back({from.time + from_seconds(seconds),
                  arrives ? goal : part_way(from.position, goal, seconds * move.speed_mps / metres)});
}

/// The first place that the moves name.
model::Position first_appearance(const std::vector<Move>& moves) {
  if (moves[0].axis == nullptr) return {moves[0].to_x, moves[0].to_y, 0};
  model::Position position;
  for (const Move& move : moves) {
    if (move.time == moves[0].time && move.axis != nullptr) position.*move.axis = move.coordinate;
  }
  return position;
}

}  // namespace

Movements parse_movements(std::string_view text, const std::string& name) {
  Movements movements;
  schemas::Problems problems;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = take_until(text, '\n');
    line = line.substr(0, line.find('#'));
    try {
      while (!line.empty()) MovementCommand(take_until(line, ';')).add_to(movements);
    } catch (const schemas::InputError& error) {
      problems.add(fmt::format("{}:{}", name, number), error.what());
    }
  }
  problems.raise();
  if (movements.empty()) throw schemas::InputError(name + ": the file places no node");
  for (auto& [node, moves] : movements) {
    // At one instant a node is placed before it sets off.
    std::stable_sort(moves.begin(), moves.end(), [](const Move& left, const Move& right) {
      return std::pair(left.time, left.axis == nullptr) < std::pair(right.time, right.axis == nullptr);
    });
  }
  return movements;
}

std::vector<model::Waypoint> trace_path(const std::vector<Move>& moves, std::optional<model::Position> start) {
  std::vector<model::Waypoint> path{{Time{0}, start.value_or(first_appearance(moves))}};
  for (const Move& move : moves) {
    if (!move.time) {
      path[0].position.*move.axis = move.coordinate;
      continue;
    }
    halt_at(path, *move.time);
    if (move.axis == nullptr) {
      head_for(path, move);
    } else if (path.back().position.*move.axis != move.coordinate) {
      // A jump is two waypoints at one time.
      if (path.size() < 2 || path[path.size() - 2].time != *move.time) path.push_back(path.back());
      path.back().position.*move.axis = move.coordinate;
    }
  }
  return path;
}

}  // namespace dsb::reader
