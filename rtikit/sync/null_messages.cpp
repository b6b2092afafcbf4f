// Chandy-Misra-Bryant null messages with a lookahead for each channel, sent every f of simulated time, riding on
// updates where they can and suppressed when they say nothing new (Park, Fujimoto and Perumalla, "Efficient
// Synchronization of Large-scale Network Simulations", sections 5.2 and 5.3).
//
// Around a cycle, null messages alone creep for ever when nothing is left to happen. So an occasional reduction
// detects the end. Under SyncKind::automatic it also jumps idle time, and takes over from null messages for as
// long as such jumps keep coming.

#include "sync/conditional_channel.hpp"
#include "sync/synchroniser.hpp"

namespace dsb::rtikit {
namespace {

class NullMessages final : public Synchroniser {
 public:
  explicit NullMessages(const Context& context)
      : Synchroniser(context),
        jumps_(context.config.sync == SyncKind::automatic),
        clocks_(context.config.names.size(), never),
        longest_window_(interval(context.plan.window_lookahead())) {
    // All start at time 0, so the first promise goes without saying.
    for (const auto& input : context.plan.inputs) clocks_[input.peer] = input.lookahead;
    if (context.plan.has_conditional_channel()) make_conditional_channels();
    for (const auto& output : context.plan.outputs) {
      if (output.conditional != 0) continue;
      outputs_.push_back({output.peer, output.lookahead, interval(output.lookahead), output.lookahead, Time{0}});
      outputs_.back().due = outputs_.back().interval;
    }
    find_slowest_input();
  }

  void update(const AdvanceRequest& request) override {
    Reduction& reduction = context_.reduction;
    for (;;) {
      if (const auto result = reduction.advance()) learn(*result);
      if (lbts_ > reduced_lbts_ || request.finished || is_over(request)) credit_ = 0;
      horizon_ = never;
      if (!request.finished && credit_ == 0) send_promises(request);
      if (!conditional_.empty() && !request.finished) send_conditional_promises(request);
      if (!is_blocked(request)) creeps_ = 0;
      if (reduction.running() || !should_join(request)) return;
      reduction.join(request.wanted);
    }
  }

  void on_promise(Rank peer, Time promise) override {
    if (ConditionalChannel* const channel = conditional_with(peer)) {
      channel->on_firm_promise(promise);
      return read_clock(peer, *channel);
    }
    if (promise <= clocks_[peer]) return;
    clocks_[peer] = promise;
    if (slowest_ != nullptr && peer == slowest_->peer) find_slowest_input();
  }

  void on_conditional_promise(Rank peer, const Frame& frame) override {
    ConditionalChannel* const channel = conditional_with(peer);
    if (channel == nullptr) throw Malformed("a conditional promise on plain links");
    channel->on_promise(frame);
    read_clock(peer, *channel);
  }

  void on_update(Rank peer, Time time) override {
    ConditionalChannel* const channel = conditional_with(peer);
    if (channel == nullptr) return;
    channel->on_update_sent(time);
    read_clock(peer, *channel);
  }

  void on_arrivals(Rank peer, std::span<const Arrival> arrivals) override {
    if (ConditionalChannel* const channel = conditional_with(peer)) channel->on_updates_received(arrivals.size());
  }

  Time plain_lbts() const override {
    return least_clock([](const LinkPlan::Channel& input) { return input.conditional == 0; });
  }

  Rank awaited() const override { return slowest_ != nullptr ? slowest_->peer : 0; }

 private:
  static constexpr unsigned most_patience = 64;
  static constexpr unsigned credit_for_a_jump = 8;
  /// Conditional promises jump idle time themselves, unless they go round a cycle. A reduction that jumps shows that.
  static constexpr unsigned conditional_patience = 8;

  struct Output {
    Rank peer;
    Time lookahead;
    Time interval;
    Time promised;
    Time due;  ///< The next promise goes out when the federate gets here.
  };

  void find_slowest_input() {
    const auto& inputs = context_.plan.inputs;
    const auto slowest = std::min_element(inputs.begin(), inputs.end(), [&](const auto& left, const auto& right) {
      return clocks_[left.peer] < clocks_[right.peer];
    });
    slowest_ = slowest == inputs.end() ? nullptr : &*slowest;
    if (nothing_left_) return;
    const Time bound = std::max(reduced_lbts_, slowest_ == nullptr ? never : clocks_[slowest_->peer]);
    if (bound > lbts_) ++creeps_;
    lbts_ = bound;
  }

  Time least_clock(const auto& counts) const {
    Time least = never;
    for (const auto& input : context_.plan.inputs) {
      if (counts(input)) least = std::min(least, clocks_[input.peer]);
    }
    return std::max(least, lbts_);
  }

  void make_conditional_channels() {
    conditional_.resize(clocks_.size());
    for (const auto* channels : {&context_.plan.inputs, &context_.plan.outputs}) {
      for (const auto& channel : *channels) {
        if (channel.conditional != 0) conditional_[channel.peer].emplace(clocks_[channel.peer]);
      }
    }
  }

  ConditionalChannel* conditional_with(Rank peer) {
    return conditional_.empty() || !conditional_[peer] ? nullptr : &*conditional_[peer];
  }

  void read_clock(Rank peer, const ConditionalChannel& channel) {
    if (channel.clock() == clocks_[peer]) return;
    clocks_[peer] = channel.clock();
    find_slowest_input();
  }

  /// A federate that takes an event at a time would flood its peers, so it promises only when it has to wait.
  void send_conditional_promises(const AdvanceRequest& request) {
    if (!request.windowed && !is_blocked(request) && !is_over(request)) return;
    // While reductions are what gets it further, promises would only chase each other round the cycle.
    if (jumped_ && context_.reduction.running() && is_blocked(request)) return;
    for (const auto& output : context_.plan.outputs) {
      if (output.conditional == 0) continue;
      const Time others = least_clock([&](const LinkPlan::Channel& input) { return input.peer != output.peer; });
      const Time floor = request.firm ? request.wanted : std::min(request.quiet_until, others);
      Time time = after(floor, output.lookahead);
      if (time >= context_.config.stop) time = never;
      if (conditional_[output.peer]->promise(context_.outbox, output.peer, time, request.firm)) {
        ++context_.statistics.null_messages;
      }
    }
  }

  void send_promises(const AdvanceRequest& request) {
    const Time floor = request.firm ? request.wanted : std::min(request.wanted, lbts_);
    // A promise that would fall due within the coming window goes now, so that the window need not be cut short.
    Time reach = request.windowed ? after(floor, std::max(longest_window_ - Time{1}, Time{0})) : floor;
    if (is_blocked(request) || is_over(request)) reach = never;
    for (Output& output : outputs_) {
      if (reach >= output.due) promise(output, floor);
      horizon_ = std::min(horizon_, output.due);
    }
  }

  void promise(Output& output, Time floor) {
    Time promise = after(floor, output.lookahead);
    if (promise >= context_.config.stop) promise = never;
    if (promise <= output.promised) return;
    if (!context_.outbox.lane(output.peer).has_batch()) ++context_.statistics.null_messages;
    context_.outbox.promise(output.peer, promise);
    output.promised = promise;
    output.due = promise == never ? never : after(floor, output.interval);
  }

  bool should_join(const AdvanceRequest& request) const {
    const Time stop = context_.config.stop;
    if (nothing_left_ || (!jumps_ && request.wanted < stop)) return false;
    if (credit_ > 0) return is_blocked(request);
    if (context_.reduction.invited()) return true;
    if (!conditional_.empty() && creeps_ < (jumped_ ? 1 : conditional_patience)) return false;
    return !request.finished && creeps_ >= patience_ && is_far(std::min(request.wanted, stop));
  }

  /// Whether null messages would take more than two rounds to get LBTS there.
  bool is_far(Time time) const {
    return slowest_ != nullptr && time > after(lbts_, after(slowest_->lookahead, slowest_->lookahead));
  }

  void learn(const Reduction::Result& result) {
    nothing_left_ = result.earliest >= context_.config.stop;
    const bool useful = jumps_ && result.lbts > lbts_;
    if (credit_ > 0) --credit_;
    jumped_ = useful && is_far(result.lbts);
    // A reduction gives everyone the shortest lookahead, so it is no stand-in for conditional promises.
    if (jumped_ && conditional_.empty()) credit_ = credit_for_a_jump;
    if (useful) lbts_ = reduced_lbts_ = result.lbts;
    if (nothing_left_) lbts_ = never;
    // Backing off keeps an idle federate from pestering busy ones.
    patience_ = useful ? 0 : std::min(2 * patience_ + 1, most_patience);
    creeps_ = 0;
  }

  bool jumps_;
  std::vector<Time> clocks_;  ///< The last promise of each peer, by rank.
  const LinkPlan::Channel* slowest_ = nullptr;
  std::vector<Output> outputs_;                                 ///< Those that are not conditional.
  std::vector<std::optional<ConditionalChannel>> conditional_;  ///< By rank; empty if there is none.
  Time longest_window_;

  unsigned creeps_ = 0;    ///< How often null messages have raised LBTS since the last grant or reduction.
  unsigned patience_ = 0;  ///< How many creeps it takes to start a reduction.
  unsigned credit_ = 0;    ///< How many more reductions stand in for null messages, unless those get ahead.
  Time reduced_lbts_{0};
  bool jumped_ = false;  ///< The last reduction got much further than null messages had.
  bool nothing_left_ = false;
};

}  // namespace

std::unique_ptr<Synchroniser> make_null_messages(const Synchroniser::Context& context) {
  return std::make_unique<NullMessages>(context);
}

}  // namespace dsb::rtikit
