#pragma once

#include <optional>
#include <queue>
#include <set>

#include "journey.hpp"
#include "port.hpp"

namespace dsb::omnetpp_adapter {

/// The scheduler of a federate: it joins the run, and hands out the model's events and the arrivals as they are
/// granted.
class EventLoop : public opp::cScheduler {
 public:
  /// The model's scheduler, or else an error that says which to choose.
  template <class Loop>
  static Loop& of_model(const char* user) {
    if (auto* const loop = dynamic_cast<Loop*>(opp::getSimulation()->getScheduler())) return *loop;
    throw opp::cRuntimeError(R"(%s needs scheduler-class = "%s" in the ini file)", user,
                             opp::opp_typename(typeid(Loop)));
  }

  [[nodiscard]] std::string str() const override { return "a federate of dsb"; }
  opp::cEvent* guessNextEvent() override { return sim->getFES()->peekFirst(); }
  opp::cEvent* takeNextEvent() override;
  void putBackEvent(opp::cEvent* event) override { sim->getFES()->putBackFirst(event); }

  Federate& federate() { return *federate_; }
  Ledger& ledger() { return *ledger_; }
  /// From then on nothing can be sent.
  [[nodiscard]] bool has_ended() const { return has_ended_; }

  /// The links to other federates that no port has yet. An empty name matches any node.
  [[nodiscard]] std::vector<const Link*> free_links(const std::string& node, const std::string& peer) const;
  void give(const Link& link, Port& port) { ports_[link.index] = port.getId(); }
  /// For an error message.
  [[nodiscard]] std::string describe_links() const;
  /// Says that an application of ours runs the scenario's flows at a node.
  void serve_flows(const Node& node) { served_.insert(&node); }

  /// Runs `work`. An Error ends the whole run, with `subject()` before its message, and then stops OMNeT++.
  template <class Subject, class Work>
  auto guard(Subject subject, Work work) {
    try {
      return work();
    } catch (const Error& error) {
      fail(error.refused() ? DSB_REFUSED : DSB_FAILED, subject() + error.what());
    }
  }

 protected:
  virtual void register_protocols() = 0;
  [[nodiscard]] virtual bool carries_ipv4() const = 0;
  /// Once every module is initialised.
  virtual void prepare() {}

 private:
  /// An arrival that is not yet due. In the model's own event set, its place among simultaneous events would depend
  /// on how early it was granted.
  struct Pending {
    opp::cMessage* message;
    std::uint64_t number;
    bool operator<(const Pending& other) const;
  };

  void lifecycleEvent(opp::SimulationLifecycleEventType event, opp::cObject* details) override;
  void join();
  void attach_ports();
  void check_scenario();
  opp::cEvent* choose_event();
  void unload();
  [[noreturn]] void end_of_run();
  void finish();
  void discard_pending();
  [[noreturn]] void fail(dsb_status status, const std::string& message);

  std::optional<Federate> federate_;
  std::optional<Ledger> ledger_;
  std::vector<int> ports_;  // The id of each link's module.
  std::set<const Node*> served_;

  Time window_end_{0};
  std::int64_t horizon_ = 0;            // Before this tick there are only the model's own events.
  const Incoming* received_ = nullptr;  // The window's next arrival.
  std::priority_queue<Pending> pending_;
  std::uint64_t arrivals_ = 0;
  bool has_ended_ = false;
  bool has_finished_ = false;
};

}  // namespace dsb::omnetpp_adapter
