#pragma once

#include <array>
#include <vector>

#include "frontier.hpp"

namespace dsb::routing {

/// All shortest paths between two places of a mesh. It searches from both ends until they meet, which in the Internet's
/// graphs visits a tiny part of the mesh.
class PairSearch {
 public:
  /// A step of one of the paths.
  struct Hop {
    Place from;
    Edge edge;
    Place to;
  };

  explicit PairSearch(const Mesh& mesh) : mesh_(mesh), sides_{Side(mesh), Side(mesh)} {}

  /// Each hop comes once, in order of `from` and `edge`. A place on a path has all its next hops there. Valid until the
  /// next call.
  std::vector<Hop>& find(Place source, Place destination);

 private:
  /// One of the hops by which a place was reached at its distance.
  struct Parent {
    Place place;
    Edge edge;
    std::uint32_t next;  ///< In `Side::parents`, or `none`.
  };

  struct Label {
    Cost distance = impassable;
    std::uint32_t first_parent = none;
    bool collected = false;
  };

  struct Side {
    explicit Side(const Mesh& mesh) : labels(mesh.size()), frontier(mesh.is_uniform) {}
    void restart(Place origin, const Mesh& mesh);

    std::vector<Label> labels;
    std::vector<Place> labelled;
    std::vector<Parent> parents;
    Frontier frontier;
    std::size_t waiting_steps = 0;  ///< Of the places on the frontier: what going on from this side would cost.
  };

  void advance(unsigned side);
  void collect(unsigned side, Place meeting);

  const Mesh& mesh_;
  std::array<Side, 2> sides_;  // From the source, and backwards from the destination.
  Cost shortest_ = impassable;
  std::vector<Place> meetings_;
  std::vector<Place> pending_;
  std::vector<Hop> hops_;
};

}  // namespace dsb::routing
