#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/network.hpp"

/// SUMO's floating-car data: the XML that `sumo --fcd-output` writes.
namespace dsb::reader {

/// A vehicle, or a person.
struct Vehicle {
  std::string id;
  std::vector<model::Waypoint> path;
  std::vector<model::Time> switches;  ///< As in model::Radio: it is off whenever the file does not list it.
};

/// Tells it from an ns-2 movement file.
bool is_xml(std::string_view text);

/// Takes decoded text, and gives the vehicles in the order in which they first appear. Throws InputError.
std::vector<Vehicle> parse_floating_car_data(std::string_view text, const std::string& name);

}  // namespace dsb::reader
