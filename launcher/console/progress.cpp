#include "console/progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "console/messages.hpp"
#include "console/units.hpp"

namespace dsb::launcher {

using namespace std::chrono_literals;

Progress::Progress(std::vector<std::string> names, std::vector<base::Rank> ranks, model::Time stop, std::uint64_t bytes,
                   WallClock::time_point now)
    : names_(std::move(names)),
      ranks_(std::move(ranks)),
      stop_(stop),
      bytes_(bytes),
      heard_(names_.size()),
      last_heard_(now) {}

void Progress::hear(base::Rank rank, const backplane::Status& status, WallClock::time_point now) {
  Heard& heard = heard_[rank];
  if (const auto* wait = std::get_if<base::Wait>(&status)) {
    if (wait->peer >= names_.size()) return;
    heard.wait = *wait;
    heard.wait_expires = now + 1500ms;  // A federate that is still blocked says so every second.
    return;
  }
  last_heard_ = now;
  heard.wait_expires = {};
  heard.joined = true;
  if (std::holds_alternative<backplane::Running>(status)) heard.running = true;
  if (const auto* progress = std::get_if<backplane::Progress>(&status)) heard.progress = *progress;
}

model::Time Progress::simulated() const {
  // The furthest, since a federate with nothing to do reports nothing.
  model::Time furthest{};
  for (const base::Rank rank : ranks_) {
    if (heard_[rank].progress.time != model::never) furthest = std::max(furthest, heard_[rank].progress.time);
  }
  return furthest;
}

double Progress::fraction() const {
  double delivered = 0;
  for (const base::Rank rank : ranks_) delivered += static_cast<double>(heard_[rank].progress.bytes_delivered);
  const double by_bytes = bytes_ > 0 ? delivered / static_cast<double>(bytes_) : 0;
  const double by_time = stop_ != model::never && stop_.count() > 0 ? in_seconds(simulated()) / in_seconds(stop_) : 0;
  return std::min(1.0, std::max(by_bytes, by_time));
}

std::string Progress::advance_text() const {
  if (!heard_[ranks_.front()].running) return "setting up";
  const std::string time = duration_text(in_seconds(simulated())) + " simulated";
  return fraction() > 0 ? fmt::format("{}%, {}", static_cast<int>(100 * fraction()), time) : time;
}

std::string Progress::wait_text(WallClock::time_point now) const {
  const auto is_blocked = [&](base::Rank rank) { return now < heard_[rank].wait_expires; };
  std::vector<base::Rank> absent;
  std::set<base::Rank> awaited;
  model::Time time = model::never;
  bool running = false;
  for (const base::Rank rank : ranks_) {
    const Heard& heard = heard_[rank];
    running = running || heard.running;
    if (!heard.joined) absent.push_back(rank);
    if (!is_blocked(rank)) continue;
    awaited.insert(heard.wait.peer);
    time = std::min(time, heard.wait.time);
  }
  const auto silence = now - last_heard_;
  if (!absent.empty())
    return silence > 2s ? fmt::format("waiting for {} to join", schemas::quoted_names(names_, absent)) : "";

  // Blame the ends of the chains: those who are waited for, and wait for nobody.
  std::vector<base::Rank> holders;
  std::remove_copy_if(awaited.begin(), awaited.end(), std::back_inserter(holders), is_blocked);
  if (holders.empty() && !awaited.empty()) {
    // Neighbours may wait for each other, for want of one that neither names.
    std::remove_copy_if(ranks_.begin(), ranks_.end(), std::back_inserter(holders), is_blocked);
    if (holders.empty()) holders.assign(awaited.begin(), awaited.end());
  }
  if (holders.empty() && names_.size() == 1 && silence > 3s) {
    holders.push_back(0);
    time = simulated();
  }
  if (holders.empty()) {
    const bool has_remote = ranks_.size() < names_.size();
    return has_remote && !running && silence > 2s ? "waiting for the federates of other launchers to join" : "";
  }
  if (silence < 1500ms) return "";
  if (!running) return fmt::format("waiting for {} to join and register", schemas::quoted_names(names_, holders));
  if (time == model::never) return fmt::format("waiting for {} to finish", schemas::quoted_names(names_, holders));
  return fmt::format("waiting for {} at {} of simulated time", schemas::quoted_names(names_, holders),
                     duration_text(in_seconds(time)));
}

ProgressDisplay::ProgressDisplay(WallClock::time_point now)
    : terminal_(has_terminal()), began_(now), next_line_(now + 10s) {}

ProgressDisplay::~ProgressDisplay() { show_bar(""); }

void ProgressDisplay::update(const Progress& progress, WallClock::time_point now) {
  update(progress.fraction(), progress.advance_text(), progress.wait_text(now), now);
}

void ProgressDisplay::update(double fraction, const std::string& advance, const std::string& wait,
                             WallClock::time_point now) {
  const auto elapsed = std::chrono::duration_cast<std::chrono::seconds>(now - began_).count();
  if (terminal_) {
    constexpr std::size_t width = 24;
    const auto filled = static_cast<std::size_t>(fraction * width);
    show_bar(fmt::format("[{}{}] {}:{:02}  {}", std::string(filled, '#'), std::string(width - filled, '.'),
                         elapsed / 60, elapsed % 60, wait.empty() ? advance : wait));
    return;
  }
  const bool is_news = !wait.empty() && wait != last_wait_ && now > last_wait_told_ + 2s;
  if (!is_news && now < next_line_) return;
  tell(fmt::format("after {} s", elapsed), wait.empty() ? advance : wait);
  // Lines come less and less often, so that a day's log stays short.
  next_line_ = now + std::clamp<WallClock::duration>((now - began_) / 4, 10s, 10min);
  last_wait_ = wait;
  if (is_news) last_wait_told_ = now;
}

}  // namespace dsb::launcher
