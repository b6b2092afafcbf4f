// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/boolean.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/pointer.h>
#include <ns3/position-allocator.h>
#include <ns3/random-variable-stream.h>
#include <ns3/random-waypoint-mobility-model.h>
#include <ns3/waypoint-mobility-model.h>

#include <algorithm>

#include "link_end.hpp"
#include "model/network.hpp"
#include "window_scheduler.hpp"

namespace dsb::ns3_adapter {

inline ns3::Vector to_ns3(const model::Position& position) { return {position.x, position.y, position.z}; }

inline ns3::PointerValue uniform_between(double least, double most) {
  return ns3::CreateObjectWithAttributes<ns3::UniformRandomVariable>("Min", ns3::DoubleValue(least), "Max",
                                                                     ns3::DoubleValue(most));
}

inline ns3::Ptr<ns3::MobilityModel> make_wanderer(const model::Radio& radio, model::NodeId node) {
  const model::RandomWaypoint& walk = *radio.random_waypoint;
  const auto places = ns3::CreateObjectWithAttributes<ns3::RandomRectanglePositionAllocator>(
      "X", uniform_between(0, walk.width_m), "Y", uniform_between(0, walk.height_m), "Z",
      ns3::DoubleValue(radio.path.empty() ? 0 : radio.path.front().position.z));
  const double pause_s = to_ns3(walk.pause).GetSeconds();
  const auto mobility = ns3::CreateObjectWithAttributes<ns3::RandomWaypointMobilityModel>(
      "Speed", uniform_between(walk.min_speed_mps, walk.max_speed_mps), "Pause", uniform_between(pause_s, pause_s),
      "PositionAllocator", ns3::PointerValue(places));
  mobility->AssignStreams(first_stream(model::Purpose::mobility, static_cast<std::uint64_t>(node)));
  // Being placed starts the walk, whose events never end.
  ns3::Simulator::ScheduleWithContext(WindowScheduler::background_context, ns3::Time(),
                                      &ns3::MobilityModel::SetPosition, mobility,
                                      radio.path.empty() ? places->GetNext() : to_ns3(radio.path.front().position));
  return mobility;
}

inline ns3::Ptr<ns3::MobilityModel> make_traveller(const std::vector<model::Waypoint>& path) {
  const auto mobility =
      ns3::CreateObjectWithAttributes<ns3::WaypointMobilityModel>("LazyNotify", ns3::BooleanValue(true));
  model::Time earliest{};
  for (const model::Waypoint& waypoint : path) {
    // ns-3 wants times that rise, so a jump takes a nanosecond.
    const model::Time time = std::max(waypoint.time, earliest);
    mobility->AddWaypoint({to_ns3(time), to_ns3(waypoint.position)});
    earliest = model::after(time, model::Time{1});
  }
  return mobility;
}

/// A radio without a position stands at the origin.
inline ns3::Ptr<ns3::MobilityModel> make_mobility(const model::Radio& radio, model::NodeId node) {
  if (radio.random_waypoint) return make_wanderer(radio, node);
  if (radio.path.size() > 1) return make_traveller(radio.path);
  const auto mobility = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  if (!radio.path.empty()) mobility->SetPosition(to_ns3(radio.path.front().position));
  return mobility;
}

}  // namespace dsb::ns3_adapter
