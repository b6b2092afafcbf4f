#include "plan/presentation.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "console/table.hpp"
#include "console/units.hpp"
#include "plan/formulas.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

/// The coupling factor's authors call less than 10 small, and more than 100 large.
constexpr double ample_coupling = 100;

std::string_view limit_name(Limit limit) {
  constexpr std::array<std::string_view, 5> names{"none", "cores", "balance", "lookahead", "crossing traffic"};
  return names.at(static_cast<std::size_t>(limit));
}

std::string figure(double number) {
  if (number >= 1e15) return fmt::format("{:.2e}", number);
  return number >= 100 ? grouped(std::llround(number)) : fmt::format("{:.3g}", number);
}

std::array<std::string, 2> end_names(model::LinkId link, const model::Scenario& scenario) {
  const auto [one, other] = scenario.network.links[static_cast<std::size_t>(link)].ends;
  return {scenario.node_names[one], scenario.node_names[other]};
}

const std::string& field_name(const WorstPair& pair, const model::Scenario& scenario) {
  return scenario.network.cells[static_cast<std::size_t>(*pair.field)].name;
}

std::string link_text(const WorstPair& pair, const model::Scenario& scenario) {
  if (pair.field) {
    return fmt::format("the air of cell {}, with {} of lookahead", schemas::quote(field_name(pair, scenario)),
                       duration_text(in_seconds(pair.lookahead)));
  }
  const auto [one, other] = end_names(pair.link, scenario);
  return fmt::format("the {} link between {} and {}", duration_text(in_seconds(pair.lookahead)), schemas::quote(one),
                     schemas::quote(other));
}

double speed_up(const Plan& plan, const Prediction& prediction) {
  return prediction.run_s > 0 ? plan.predictions.front().run_s / prediction.run_s : 1;
}

std::string obstacle_text(const Plan& plan, const Prediction& prediction, const model::Scenario& scenario) {
  const Measurements& measured = plan.measured;
  switch (prediction.limit) {
    case Limit::cores:
      return fmt::format("the federates share {}", counted(measured.cores, "core"));
    case Limit::balance:
      return fmt::format("{} has {:.2f} times the mean work", schemas::quote(prediction.busiest), prediction.imbalance);
    case Limit::crossing_traffic:
      return "many packets cross between federates";
    case Limit::lookahead:
      break;
    case Limit::none:
      return "there is too little to share";
  }
  const double density = formulas::least_event_density(prediction.federates, ample_coupling,
                                                       in_seconds(prediction.worst_pair.value().lookahead),
                                                       measured.latency_s, measured.events_per_s());
  return fmt::format(
      "the federates wait for each other across {}{}", link_text(*prediction.worst_pair, scenario),
      density > measured.event_density()
          ? fmt::format("; a lambda of {} would take {} events per simulated second", ample_coupling, figure(density))
          : "");
}

TableRow row_of(const Plan& plan, const Prediction& prediction) {
  const std::optional<WorstPair>& pair = prediction.worst_pair;
  return {std::to_string(prediction.federates),
          fmt::format("{:.2f}", prediction.imbalance),
          pair ? duration_text(in_seconds(pair->lookahead)) : "-",
          pair ? figure(pair->coupling) : "-",
          figure(std::round(prediction.null_messages)),
          figure(std::round(prediction.butterfly_messages)),
          prediction.overhead_index ? fmt::format("{:.2f}", *prediction.overhead_index) : "-",
          duration_text(prediction.run_s),
          fmt::format("{:.2f}", speed_up(plan, prediction)),
          prediction.limit == Limit::none ? "-" : std::string(limit_name(prediction.limit))};
}

nlohmann::ordered_json candidate_json(const Plan& plan, const Prediction& prediction, const model::Scenario& scenario) {
  using Json = nlohmann::ordered_json;
  Json worst_pair;
  if (const std::optional<WorstPair>& pair = prediction.worst_pair) {
    worst_pair = {
        {"from", pair->from},
        {"to", pair->to},
        {pair->field ? "cell" : "link", pair->field ? nlohmann::ordered_json(field_name(*pair, scenario))
                                                    : nlohmann::ordered_json(end_names(pair->link, scenario))},
        {"lookahead_s", in_seconds(pair->lookahead)},
        {"lambda", pair->coupling}};
  }
  return {{"federates", prediction.federates},
          {"imbalance", prediction.imbalance},
          {"worst_pair", worst_pair},
          {"null_messages", std::round(prediction.null_messages)},
          {"butterfly_messages", std::round(prediction.butterfly_messages)},
          {"overhead_index", prediction.overhead_index ? Json(*prediction.overhead_index) : Json()},
          {"run_s", prediction.run_s},
          {"speed_up", speed_up(plan, prediction)},
          {"limit", limit_name(prediction.limit)}};
}

}  // namespace

std::string advice_text(const Plan& plan, const model::Scenario& scenario) {
  const Prediction& best = recommend(plan.predictions);
  const Prediction& fewest = plan.predictions.front();
  std::string text = fmt::format("Use -n {}: about {}", best.federates, duration_text(best.run_s));
  if (&best != &fewest) text += fmt::format(", {:.2f} times as fast as -n {}", speed_up(plan, best), fewest.federates);
  text += '.';
  if (best.worst_pair) {
    text += fmt::format("\nIts tightest coupling is {}, with lambda {}.", link_text(*best.worst_pair, scenario),
                        figure(best.worst_pair->coupling));
  }
  if (&best == &plan.predictions.back()) return text;
  const Prediction& next = *(&best + 1);
  if (next.run_s * worthwhile_speed_up < best.run_s) {
    return text + fmt::format("\n-n {} would save about {}, less than more processes take to start.", next.federates,
                              duration_text(best.run_s - next.run_s));
  }
  return text +
         fmt::format("\n-n {} gains little or nothing: {}.", next.federates, obstacle_text(plan, next, scenario));
}

std::string plan_text(const Plan& plan, const model::Scenario& scenario) {
  const Measurements& measured = plan.measured;
  const std::string inputs = table_text(
      {{"pilot",
        fmt::format("{:.3g}% of the work, in {}", 100 * measured.pilot_share, duration_text(measured.pilot_s))},
       {"P", fmt::format("{} events per second", figure(measured.events_per_s()))},
       {"E", fmt::format("{} events per simulated second, for {}", figure(measured.event_density()),
                         duration_text(measured.duration_s))},
       {"tau", fmt::format("{} over {}; a crossing packet costs each side {}", duration_text(measured.latency_s),
                           plan.transport, duration_text(measured.crossing_s))},
       {"cores", std::to_string(measured.cores)}},
      2);
  std::vector<TableRow> rows{
      {"federates", "imbalance", "L", "lambda", "null", "butterfly", "overhead", "run time", "speed-up", "limit"}};
  for (const Prediction& prediction : plan.predictions) rows.push_back(row_of(plan, prediction));
  return fmt::format("{}\n{}\n{}\n", inputs, table_text(rows, 0), advice_text(plan, scenario));
}

std::string plan_json(const Plan& plan, const model::Scenario& scenario) {
  const Measurements& measured = plan.measured;
  auto candidates = nlohmann::ordered_json::array();
  for (const Prediction& prediction : plan.predictions)
    candidates.push_back(candidate_json(plan, prediction, scenario));
  const nlohmann::ordered_json document{
      {"version", 1},
      {"pilot", {{"share", measured.pilot_share}, {"run_s", measured.pilot_s}}},
      {"events_per_s", measured.events_per_s()},
      {"events_per_simulated_s", measured.event_density()},
      {"simulated_s", measured.duration_s},
      {"transport", plan.transport},
      {"latency_s", measured.latency_s},
      {"crossing_s", measured.crossing_s},
      {"cores", measured.cores},
      {"candidates", candidates},
      {"recommendation",
       {{"federates", recommend(plan.predictions).federates}, {"text", advice_text(plan, scenario)}}}};
  return document.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

}  // namespace dsb::launcher
