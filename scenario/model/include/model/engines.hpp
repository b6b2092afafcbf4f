#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace dsb::model {

/// The values are part of a recording's digest: add to the end.
enum class Engine : std::uint8_t { wired, wireless, ns3, outside };

/// The models of one kind that an engine has.
struct ModelNames {
  /// Without a list, every model that the scenario schema allows.
  std::optional<std::vector<std::string_view>> only;

  [[nodiscard]] bool has(std::string_view name) const {
    return !only || std::find(only->begin(), only->end(), name) != only->end();
  }
};

/// Rough costs, in packet hops of the wired engine. They steer the partition, and never change the results.
struct EngineCosts {
  double link_hop;
  double cell_hop;
  double cell_hop_per_radio;  ///< Added for each radio of the cell, since all hear a frame and its ACK.
};

/// All that the scenario reader and the launcher know of an engine.
struct EngineDescription {
  Engine engine;
  std::string_view name;        ///< As scenarios and results spell it.
  std::string_view program;     ///< Found beside `dsb`. Empty if the scenario gives a command instead.
  std::string_view if_missing;  ///< What to tell a user who lacks the program.
  EngineCosts costs;
  bool has_radios;
  ModelNames queue_disciplines;
  ModelNames congestion_controls;
  bool shares_ports = false;  ///< Several flows of one node can have the same port.
};

/// The engines that a scenario can name, in the order in which their federates are ranked.
inline const std::vector<EngineDescription>& built_in_engines() {
  using Names = std::vector<std::string_view>;
  constexpr std::string_view build_again = "build or install dsb again";
  static const std::vector<EngineDescription> engines{
      {Engine::wired,
       "wired",
       "dsb-wired",
       build_again,
       {1, 0, 0},
       /*has_radios=*/false,
       {},
       {},
       /*shares_ports=*/true},
      {Engine::wireless,
       "wireless",
       "dsb-wireless",
       build_again,
       {2, 6, 0.25},
       /*has_radios=*/true,
       {},
       {},
       /*shares_ports=*/true},
      {Engine::ns3,
       "ns3",
       "dsb-ns3",
       "install ns-3 (on Debian: apt-get install libns3-dev) and build dsb again with -Dns3=enabled",
       {300, 1200, 300},
       /*has_radios=*/true,
       {Names{"drop_tail", "red", "codel", "fq_codel"}},
       {Names{"newreno", "cubic", "dctcp"}}},
  };
  return engines;
}

/// In the order of `built_in_engines`.
inline std::vector<std::string_view> engine_names() {
  std::vector<std::string_view> names;
  for (const EngineDescription& description : built_in_engines()) names.push_back(description.name);
  return names;
}

inline const EngineDescription& description_of(Engine engine) {
  // An outside simulator brings its own models, so none is refused on its behalf.
  static const EngineDescription outside{Engine::outside, "outside", "", "", {300, 0, 0}, /*has_radios=*/false, {}, {}};
  for (const EngineDescription& description : built_in_engines()) {
    if (description.engine == engine) return description;
  }
  return outside;
}

inline std::string_view engine_name(Engine engine) { return description_of(engine).name; }

}  // namespace dsb::model
