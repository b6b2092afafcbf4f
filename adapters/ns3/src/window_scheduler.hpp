// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/event-impl.h>
#include <ns3/make-event.h>
#include <ns3/map-scheduler.h>
#include <ns3/object-factory.h>
#include <ns3/point-to-point-net-device.h>
#include <ns3/simulator.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "model/time.hpp"

namespace dsb::ns3_adapter {

inline model::Time from_ns3(const ns3::Time& time) { return model::Time{time.GetTimeStep()}; }
inline ns3::Time to_ns3(model::Time time) { return ns3::TimeStep(static_cast<std::uint64_t>(time.count())); }
inline model::Time now() { return from_ns3(ns3::Simulator::Now()); }

/// Where a channel ends.
struct Inlet {
  std::uint32_t channel;
  std::uint32_t node;                  ///< ns-3's id.
  ns3::PointToPointNetDevice* device;  ///< Its node owns it.
};

/// Runs ns-3 one window at a time.
///
/// ns-3 runs simultaneous events in the order they were scheduled, and when an arrival from another federate is
/// scheduled depends on the windows. So arrivals, local ones too, are kept apart: they follow ns-3's own events of the
/// same instant, in the order of their channels. A node then sees the same sequence however the run is split.
class WindowScheduler final : public ns3::Scheduler {
 public:
  /// Events in this context, and those they schedule, send nothing. They keep no run alive.
  static constexpr std::uint32_t background_context = 0xfffffffe;

  /// Becomes the simulator's scheduler, taking over its events. Lives until Simulator::Destroy.
  static WindowScheduler& install() {
    static const ns3::TypeId type =
        ns3::TypeId("dsb::WindowScheduler").SetParent<ns3::Scheduler>().AddConstructor<WindowScheduler>();
    ns3::Simulator::SetScheduler(ns3::ObjectFactory(type.GetName()));
    return *newest;
  }

  /// False once another scheduler has replaced it.
  static bool is_installed() { return newest != nullptr; }

  WindowScheduler() { newest = this; }
  ~WindowScheduler() override {
    if (newest == this) newest = nullptr;
  }

  void schedule_arrival(model::Time time, const Inlet& inlet, const ns3::Ptr<ns3::Packet>& frame) {
    arrivals_.push({time, arrivals_scheduled_++, inlet, ns3::GetPointer(frame)});
  }

  /// Runs an event that comes from another federate and is no packet. `order` is above those of all channels, and
  /// all events with one order have the same action.
  void schedule_outside_event(model::Time time, std::uint32_t order, const ns3::Ptr<ns3::EventImpl>& action) {
    outside_actions_[order] = action;
    arrivals_.push({time, arrivals_scheduled_++, {order, ns3::Simulator::NO_CONTEXT, nullptr}, nullptr});
    ++outside_events_;
  }

  [[nodiscard]] std::uint64_t arrivals_pending() const { return arrivals_.size() - outside_events_; }

  /// From an event: makes `run_before` return after it.
  void interrupt() { pause_at_ = events_run_; }

  model::Time next_time() { return std::min(next_own_time(), next_arrival_time()); }

  /// Runs events before `end`, at most `limit` of them. False if the model called Simulator::Stop.
  bool run_before(model::Time end, std::uint64_t limit) {
    end_ = end;
    pause_at_ = events_run_ + limit;
    paused_ = false;
    running_ = true;
    ns3::Simulator::Run();
    running_ = false;
    return paused_;
  }

  [[nodiscard]] std::uint64_t events() const { return events_run_; }

  void Insert(const Event& event) override { queue_of(event).Insert(event); }
  void Remove(const Event& event) override { queue_of(event).Remove(event); }

  // A window always has one more event: the pause that ends it.
  bool IsEmpty() const override { return !running_ && own_.IsEmpty() && background_.IsEmpty() && arrivals_.empty(); }

  Event PeekNext() const override { return own_.PeekNext(); }

  Event RemoveNext() override {
    if (!running_) return remove_any();
    const model::Time own = next_own_time();
    const model::Time time = std::min(own, next_arrival_time());
    if (time >= end_ || events_run_ == pause_at_) return pause();
    if (!background_.IsEmpty() && time_of(background_.PeekNext()) <= time) return background_.RemoveNext();
    ++events_run_;
    if (own != time) return remove_arrival();
    const Event event = own_.RemoveNext();
    last_uid_ = event.key.m_uid;
    return event;
  }

 private:
  struct Arrival {
    model::Time time;
    std::uint64_t sequence;
    Inlet inlet;
    ns3::Packet* frame;  ///< Holds a reference.

    bool operator>(const Arrival& other) const {
      return std::tie(time, inlet.channel, sequence) > std::tie(other.time, other.inlet.channel, other.sequence);
    }
  };

  /// One event serves every arrival, which spares each hop an allocation.
  struct Reception final : ns3::EventImpl {
    void Notify() override { device->Receive(std::exchange(frame, nullptr)); }

    ns3::PointToPointNetDevice* device = nullptr;
    ns3::Ptr<ns3::Packet> frame;
  };

  static model::Time time_of(const Event& event) { return model::Time{static_cast<std::int64_t>(event.key.m_ts)}; }

  ns3::MapScheduler& queue_of(const Event& event) {
    return event.key.m_context == background_context ? background_ : own_;
  }

  // ns-3 leaves cancelled timers in its queue, where they would keep the federation stepping through idle time.
  model::Time next_own_time() {
    for (; !own_.IsEmpty(); own_.RemoveNext().impl->Unref()) {
      const Event next = own_.PeekNext();
      if (!next.impl->IsCancelled()) return time_of(next);
    }
    return model::never;
  }

  [[nodiscard]] model::Time next_arrival_time() const {
    return arrivals_.empty() ? model::never : arrivals_.top().time;
  }

  // ns-3 tells which events of the present instant have run by comparing their uids with the current one, so an event
  // that it did not number repeats the last.
  [[nodiscard]] Event unnumbered(model::Time time, std::uint32_t context, ns3::EventImpl* action) const {
    return {action, {static_cast<std::uint64_t>(time.count()), last_uid_, context}};
  }

  Event remove_arrival() {
    const Arrival arrival = arrivals_.top();
    arrivals_.pop();
    if (arrival.frame == nullptr) {
      --outside_events_;
      return unnumbered(arrival.time, arrival.inlet.node, ns3::GetPointer(outside_actions_[arrival.inlet.channel]));
    }
    if (!arrivals_.empty()) {
      __builtin_prefetch(arrivals_.top().frame);
      __builtin_prefetch(arrivals_.top().inlet.device);
    }
    reception_->device = arrival.inlet.device;
    reception_->frame = {arrival.frame, false};
    return unnumbered(arrival.time, arrival.inlet.node, ns3::GetPointer(reception_));
  }

  Event pause() {
    paused_ = true;
    return unnumbered(now(), ns3::Simulator::NO_CONTEXT, ns3::MakeEvent(static_cast<void (*)()>(ns3::Simulator::Stop)));
  }

  /// Simulator::Destroy empties the scheduler.
  Event remove_any() {
    if (!arrivals_.empty()) return remove_arrival();
    return (own_.IsEmpty() ? background_ : own_).RemoveNext();
  }

  /// ns-3 constructs its scheduler itself and has no way to ask for it.
  static inline WindowScheduler* newest = nullptr;

  ns3::MapScheduler own_;
  ns3::MapScheduler background_;
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> arrivals_;
  ns3::Ptr<Reception> reception_ = ns3::Create<Reception>();
  std::map<std::uint32_t, ns3::Ptr<ns3::EventImpl>> outside_actions_;  // By order.
  std::uint64_t outside_events_ = 0;                                   // Among the arrivals.
  std::uint64_t arrivals_scheduled_ = 0;
  std::uint64_t events_run_ = 0;
  std::uint64_t pause_at_ = 0;
  std::uint32_t last_uid_ = 0;
  model::Time end_{};
  bool running_ = false;
  bool paused_ = false;
};

}  // namespace dsb::ns3_adapter
