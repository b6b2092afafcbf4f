#include "floating_car_data.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "schemas/quantity.hpp"
#include "schemas/text.hpp"
#include "topology/xml_file.hpp"

namespace dsb::reader {
namespace {

using topology::tag_of;

/// Seconds, or with `--human-readable-time` [days:]hours:minutes:seconds.
std::optional<double> parse_clock(std::string_view text) {
  double seconds = 0;
  for (const double unit : {1, 60, 3600, 86400}) {
    const std::size_t colon = text.rfind(':');
    const std::optional<double> count = schemas::parse_number(text.substr(colon + 1));
    if (!count || *count < 0) return std::nullopt;
    seconds += unit * *count;
    if (colon == std::string_view::npos) return seconds;
    text = text.substr(0, colon);
  }
  return std::nullopt;
}

class FloatingCarReader {
 public:
  FloatingCarReader(std::string_view text, const std::string& name)
      : file_(text, name, pugi::parse_default | pugi::parse_comments) {}

  std::vector<Vehicle> read() && {
    const pugi::xml_node root = checked_root();
    for (const pugi::xml_node& child : root.children()) {
      if (child.type() != pugi::node_element) continue;
      if (tag_of(child) != "timestep")
        file_.refuse(child, fmt::format("expected <timestep>, but found <{}>", tag_of(child)));
      read_step(child);
    }
    if (vehicles_.empty()) file_.refuse(root, "the file has no vehicle");
    for (std::size_t index = 0; index < vehicles_.size(); ++index) {
      if (last_steps_[index] + 1 < times_.size()) vehicles_[index].switches.push_back(times_[last_steps_[index] + 1]);
    }
    return std::move(vehicles_);
  }

 private:
  /// The limit on every number in the file, be it seconds or metres.
  static constexpr double max_number = 1e9;

  pugi::xml_node checked_root() const {
    const pugi::xml_node root = file_.root();
    if (tag_of(root) != "fcd-export") {
      file_.refuse(root,
                   fmt::format("<{}> is not floating-car data; write that with sumo --fcd-output FILE", tag_of(root)));
    }
    for (const pugi::xml_node& node : root.parent().children()) {
      // Only SUMO's record of its options, in a comment, tells degrees from metres.
      if (std::string_view(node.value()).find(R"(fcd-output.geo value="true")") != std::string_view::npos) {
        file_.refuse(node, "the positions are longitudes and latitudes; write the file without --fcd-output.geo");
      }
    }
    return root;
  }

  std::string_view required(const pugi::xml_node& element, const char* key) const {
    const std::string_view value = schemas::trim(element.attribute(key).value());
    if (value.empty()) file_.refuse(element, fmt::format(R"(<{}> has no "{}")", tag_of(element), key));
    return value;
  }

  double metres(const pugi::xml_node& element, const char* key) const {
    const std::string_view written = required(element, key);
    const std::optional<double> value = schemas::parse_number(written);
    if (value && std::abs(*value) <= max_number) return *value;
    file_.refuse(element,
                 fmt::format(R"("{}" is {}; expected metres, up to 1e9, as in "12.5")", key, schemas::quote(written)));
  }

  void read_step(const pugi::xml_node& step) {
    const std::string_view written = required(step, "time");
    const std::optional<double> seconds = parse_clock(written);
    if (!seconds || *seconds > max_number) {
      file_.refuse(step,
                   fmt::format(R"("time" is {}; expected seconds, up to 1e9, as in "12.5")", schemas::quote(written)));
    }
    const model::Time time{std::llround(*seconds * 1e9)};
    if (!times_.empty() && time <= times_.back()) {
      file_.refuse(step, fmt::format("the time {} is not after the one before; put the steps in order", written));
    }
    times_.push_back(time);
    for (const pugi::xml_node& child : step.children()) {
      if (child.type() != pugi::node_element || tag_of(child) == "container") continue;
      if (tag_of(child) != "vehicle" && tag_of(child) != "person") {
        file_.refuse(child, fmt::format("expected <vehicle> or <person>, but found <{}>", tag_of(child)));
      }
      read_vehicle(child);
    }
  }

  void read_vehicle(const pugi::xml_node& element) {
    const model::Position position{metres(element, "x"), metres(element, "y"),
                                   element.attribute("z") ? metres(element, "z") : 0};
    const std::size_t step = times_.size() - 1;
    const model::Time time = times_.back();
    const auto [place, is_new] = places_.try_emplace(std::string(required(element, "id")), vehicles_.size());
    if (is_new) {
      vehicles_.push_back({place->first, {}, {}});
      last_steps_.push_back(step);
      if (time > model::Time{}) vehicles_.back().switches = {model::Time{}, time};
    }
    Vehicle& vehicle = vehicles_[place->second];
    const std::size_t last = std::exchange(last_steps_[place->second], step);
    if (!is_new && last == step) file_.refuse(element, schemas::quote(vehicle.id) + " is in this step twice");
    if (last + 1 < step) {
      // It waits where it was last seen, switched off, and comes back with a jump.
      vehicle.switches.insert(vehicle.switches.end(), {times_[last + 1], time});
      vehicle.path.push_back({time, vehicle.path.back().position});
    }
    vehicle.path.push_back({time, position});
  }

  topology::XmlFile file_;
  std::vector<model::Time> times_;  ///< Of the steps so far.
  std::vector<Vehicle> vehicles_;
  std::vector<std::size_t> last_steps_;  ///< In which each vehicle was seen.
  std::unordered_map<std::string, std::size_t> places_;
};

}  // namespace

bool is_xml(std::string_view text) { return schemas::trim(text).starts_with('<'); }

std::vector<Vehicle> parse_floating_car_data(std::string_view text, const std::string& name) {
  return FloatingCarReader(text, name).read();
}

}  // namespace dsb::reader
