#include "floating_car_data.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <pugixml.hpp>
#include <unordered_map>

#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::reader {
namespace {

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
  FloatingCarReader(std::string_view text, const std::string& name) : text_(text), name_(name) {}

  std::vector<Vehicle> read() && {
    const pugi::xml_node root = parse();
    for (const pugi::xml_node& child : root.children()) {
      if (child.type() != pugi::node_element) continue;
      if (tag_of(child) != "timestep") refuse(child, fmt::format("expected <timestep>, but found <{}>", tag_of(child)));
      read_step(child);
    }
    if (vehicles_.empty()) refuse(root, "the file has no vehicle");
    for (std::size_t index = 0; index < vehicles_.size(); ++index) {
      if (last_steps_[index] + 1 < times_.size()) vehicles_[index].switches.push_back(times_[last_steps_[index] + 1]);
    }
    return std::move(vehicles_);
  }

 private:
  /// The limit on every number in the file, be it seconds or metres.
  static constexpr double max_number = 1e9;

  static std::string_view tag_of(const pugi::xml_node& element) {
    const std::string_view name = element.name();
    return name.substr(name.find(':') + 1);
  }

  [[noreturn]] void refuse_at(std::ptrdiff_t offset, std::string_view cause) const {
    const std::size_t place = std::min<std::size_t>(std::max<std::ptrdiff_t>(offset, 0), text_.size());
    throw schemas::InputError(
        fmt::format("{}: {}", schemas::text_place(name_, text_, place), schemas::printable(cause)));
  }

  [[noreturn]] void refuse(const pugi::xml_node& element, std::string_view cause) const {
    refuse_at(element.offset_debug() - 1, cause);
  }

  pugi::xml_node parse() {
    const pugi::xml_parse_result result = document_.load_buffer(
        text_.data(), text_.size(), pugi::parse_default | pugi::parse_comments, pugi::encoding_utf8);
    if (!result) {
      const bool at_end = static_cast<std::size_t>(result.offset) + 2 >= text_.size();
      refuse_at(result.offset, fmt::format("not well-formed XML: {}{}", schemas::lower_case(result.description()),
                                           at_end ? "; the file may be cut short" : ""));
    }
    const pugi::xml_node root = document_.document_element();
    if (tag_of(root) != "fcd-export") {
      refuse(root, fmt::format("<{}> is not floating-car data; write that with sumo --fcd-output FILE", tag_of(root)));
    }
    for (const pugi::xml_node& node : document_.children()) {
      if (node.type() == pugi::node_element && node != root) refuse(node, "a second document; keep one in a file");
      // Only SUMO's record of its options, in a comment, tells degrees from metres.
      if (std::string_view(node.value()).find(R"(fcd-output.geo value="true")") != std::string_view::npos) {
        refuse(node, "the positions are longitudes and latitudes; write the file without --fcd-output.geo");
      }
    }
    return root;
  }

  std::string_view required(const pugi::xml_node& element, const char* key) const {
    const std::string_view value = schemas::trim(element.attribute(key).value());
    if (value.empty()) refuse(element, fmt::format(R"(<{}> has no "{}")", tag_of(element), key));
    return value;
  }

  double metres(const pugi::xml_node& element, const char* key) const {
    const std::string_view written = required(element, key);
    const std::optional<double> value = schemas::parse_number(written);
    if (value && std::abs(*value) <= max_number) return *value;
    refuse(element,
           fmt::format(R"("{}" is {}; expected metres, up to 1e9, as in "12.5")", key, schemas::quote(written)));
  }

  void read_step(const pugi::xml_node& step) {
    const std::string_view written = required(step, "time");
    const std::optional<double> seconds = parse_clock(written);
    if (!seconds || *seconds > max_number) {
      refuse(step, fmt::format(R"("time" is {}; expected seconds, up to 1e9, as in "12.5")", schemas::quote(written)));
    }
    const model::Time time{std::llround(*seconds * 1e9)};
    if (!times_.empty() && time <= times_.back()) {
      refuse(step, fmt::format("the time {} is not after the one before; put the steps in order", written));
    }
    times_.push_back(time);
    for (const pugi::xml_node& child : step.children()) {
      if (child.type() != pugi::node_element || tag_of(child) == "container") continue;
      if (tag_of(child) != "vehicle" && tag_of(child) != "person") {
        refuse(child, fmt::format("expected <vehicle> or <person>, but found <{}>", tag_of(child)));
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
    if (!is_new && last == step) refuse(element, schemas::quote(vehicle.id) + " is in this step twice");
    if (last + 1 < step) {
      // It waits where it was last seen, switched off, and comes back with a jump.
      vehicle.switches.insert(vehicle.switches.end(), {times_[last + 1], time});
      vehicle.path.push_back({time, vehicle.path.back().position});
    }
    vehicle.path.push_back({time, position});
  }

  std::string_view text_;
  const std::string& name_;
  pugi::xml_document document_;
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
