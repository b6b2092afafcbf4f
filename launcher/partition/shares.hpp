#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "partition/pools.hpp"

/// How many federates each pool gets.
namespace dsb::launcher {

struct Shares {
  std::vector<std::uint32_t> of_pool;
  /// A pool along whose cut our other engine is cut, into at most its share. Each pair then takes turns on a processor.
  std::optional<std::size_t> leader{};
};

/// Our own engines give the same answer wherever they are cut.
inline bool is_free_to_cut(const Pool& pool) { return !pool.declared && pool.federate.engine != model::Engine::ns3; }

/// One federate for each pool in use; then each further one for the pool whose federates have the most to do.
Shares share_federates(const std::vector<Pool>& pools, std::uint32_t wanted);

/// Those worth comparing on `processors`. There is at least one.
std::vector<Shares> candidate_shares(const model::Scenario& scenario, const std::vector<Pool>& pools,
                                     double processors);

}  // namespace dsb::launcher
