#include "launch/prepare.hpp"

#include <sched.h>

#include <algorithm>
#include <thread>

#include "schemas/load_scenario.hpp"
#include "schemas/routing.hpp"

namespace dsb::cli {

model::Scenario prepare_scenario(const ScenarioOptions& options) {
  model::Scenario scenario = model::load_scenario(options.file, {options.settings, options.seed, options.engine});
  model::assign_routes(scenario);
  return scenario;
}

std::uint32_t available_cores() {
  cpu_set_t allowed;
  if (::sched_getaffinity(0, sizeof allowed, &allowed) == 0) return static_cast<std::uint32_t>(CPU_COUNT(&allowed));
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace dsb::cli
