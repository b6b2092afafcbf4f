#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "backplane/spool.hpp"
#include "backplane/trace_block.hpp"

namespace dsb::launcher {

/// The blocks that the federates have traced, on disk. Every member throws std::system_error.
class TraceStore {
 public:
  void add(const backplane::TraceBlock& block);

  /// For each federate that has any, the places of its blocks, in its order.
  [[nodiscard]] const std::map<base::Rank, std::vector<std::size_t>>& places() const { return places_; }
  [[nodiscard]] backplane::TraceBlock read(std::size_t place) const;

 private:
  backplane::Spool spool_;
  std::map<base::Rank, std::vector<std::size_t>> places_;
};

}  // namespace dsb::launcher
