#include "core/run.hpp"

#include <fmt/core.h>

#include <thread>

#include "base/assert.hpp"
#include "core/describe.hpp"

namespace dsb::rtikit {
namespace {

/// The transport is drained at least this often, so that heavy remote traffic cannot pile up in it (Swenson, Ivey
/// and Riley, "Performance of Conservative Synchronization Methods for Complex Interconnected Campus Networks in
/// ns-3").
constexpr std::int32_t grants_between_drains = 1024;

std::unique_ptr<Synchroniser> make_synchroniser(const Synchroniser::Context& context) {
  switch (context.config.sync) {
    case SyncKind::automatic:
    case SyncKind::null:
      return make_null_messages(context);
    case SyncKind::butterfly:
      return make_butterfly(context);
    case SyncKind::ideal:
      return make_ideal(context);
  }
  throw Refusal("the run has a synchronisation algorithm that this build does not know");
}

}  // namespace

Run::Run(const Config& config, const Declarations& declarations, LinkPlan plan, Messenger& messenger,
         Statistics& statistics, Clock& clock)
    : config_(config),
      declarations_(declarations),
      plan_(std::move(plan)),
      messenger_(messenger),
      statistics_(statistics),
      clock_(clock),
      publisher_(config, declarations, plan_, messenger.outbox(), statistics),
      pacing_(plan_, messenger.outbox()),
      reduction_(config, plan_, messenger.outbox(), statistics),
      synchroniser_(make_synchroniser({config, plan_, messenger.outbox(), reduction_, statistics})),
      closed_(config.names.size()),
      jitter_(config.rank + 1) {
  if (conditional_) messenger.transport().expect_turns();
  if (config.recording.empty() || config.sync == SyncKind::ideal) return;
  prepare_recording(config);
  recording_.emplace();
}

std::vector<Rank> Run::peers() const {
  std::vector<Rank> ranks = reduction_.partners();
  for (const auto& input : plan_.inputs) ranks.push_back(input.peer);
  for (const auto& output : plan_.outputs) ranks.push_back(output.peer);
  std::sort(ranks.begin(), ranks.end());
  ranks.erase(std::unique(ranks.begin(), ranks.end()), ranks.end());
  return ranks;
}

bool Run::try_grant() {
  prepare_request(false);
  return grant(false);
}

void Run::await_grant(bool windowed) {
  prepare_request(windowed);
  messenger_.block_until([&] { return grant(windowed); },
                         [&] {
                           const bool only_paced = current_request(windowed).wanted < synchroniser_->lbts();
                           return only_paced ? pacing_.limited_by() : synchroniser_->awaited();
                         });
}

void Run::prepare_request(bool windowed) {
  if (clock_.arrivals_due) {
    throw Error(fmt::format("{} asked to advance from {} before it had taken all arrivals",
                            describe(config_, config_.rank), describe(clock_.now)));
  }
  publisher_.abandon();
  if (config_.jitter > WallTime{0}) sleep_at_random();
  // Receiving can cost a system call, so an event that is safe already goes without.
  if (windowed || clock_.fast_grants == 0 || synchroniser_->is_blocked(current_request(windowed))) {
    receive();
  } else {
    --clock_.fast_grants;
  }
}

AdvanceRequest Run::current_request(bool windowed) const {
  const Time wanted = clock_.stepped ? clock_.requested : std::min(clock_.requested, first_arrival());
  return {.wanted = wanted,
          .quiet_until = quiet_until_ ? std::max(wanted, std::min(*quiet_until_, first_arrival())) : wanted,
          .firm = clock_.stepped,
          .windowed = windowed,
          .paced = wanted > pacing_.limit() && wanted < config_.stop,
          .stalled = stalled_};
}

bool Run::grant(bool windowed) {
  const AdvanceRequest request = current_request(windowed);
  const Time earlier_lbts = synchroniser_->lbts();
  synchroniser_->update(request);
  DSB_ASSERT(synchroniser_->lbts() >= earlier_lbts, "LBTS never falls");
  stalled_ = false;
  const bool blocked = synchroniser_->is_blocked(request);
  pacing_.update(held_bytes(), request.wanted, blocked);
  messenger_.flush();
  if (blocked) return false;

  DSB_ASSERT(request.wanted >= clock_.now, "no grant is in the past");
  clock_.requested = Clock::no_request;
  clock_.now = synchroniser_->is_over(request) ? never : request.wanted;
  reflect_before_ = after(clock_.now, Time{1});
  if (windowed) {
    const Time safe = std::min({synchroniser_->lbts(), synchroniser_->horizon(), config_.stop});
    window_end_ = reflect_before_ = std::max(reflect_before_, safe);
    // Only the federate can tell which arrivals end its quiet, so it gets all whose order is settled.
    if (quiet_until_) reflect_before_ = std::max(window_end_, std::min(synchroniser_->plain_lbts(), config_.stop));
  }
  clock_.arrivals_due = first_arrival() < reflect_before_;
  set_fast_limit();
  return true;
}

void Run::set_fast_limit() {
  clock_.fast_limit =
      clock_.arrivals_due
          ? Time{0}
          : std::min({synchroniser_->lbts(), synchroniser_->horizon(), first_arrival(), pacing_.limit(), config_.stop});
}

void Run::flush_queue() {
  reflect_before_ = std::max(reflect_before_, config_.stop);
  clock_.arrivals_due = first_arrival() < reflect_before_;
  set_fast_limit();
}

void Run::expect_answers() {
  publisher_.for_each_subscriber([this](Rank peer, Time time) { synchroniser_->on_update(peer, time); });
  window_end_ = std::min(window_end_, std::max(synchroniser_->lbts(), after(clock_.now, Time{1})));
  clock_.fast_limit = std::min(clock_.fast_limit, synchroniser_->lbts());
}

const Reflection* Run::reflect() {
  const Inbox::Update update = sorts_ ? inbox_.pop() : unsorted_.pop();
  DSB_ASSERT(!sorts_ || update.time < reflect_before_, "no update is reflected beyond the grant");
  const Subscription subscription = plan_.by_slot[update.slot];
  reflection_ = {update.time, declarations_.subscribed[static_cast<std::size_t>(subscription)], subscription,
                 update.bytes};
  ++statistics_.messages_reflected;
  if (first_arrival() >= reflect_before_) {
    clock_.arrivals_due = false;
    set_fast_limit();
  }
  return &reflection_;
}

void Run::receive() {
  messenger_.receive();
  clock_.fast_grants = config_.fast_path ? grants_between_drains : 0;
}

void Run::send_full_batches() {
  messenger_.receive();
  serve();
  messenger_.flush();
  const auto& waiting = messenger_.outbox().waiting();
  const auto overfull = [&](Rank peer) { return messenger_.outbox().lane(peer).ready().size() > Outbox::spill_limit; };
  for (auto peer = std::find_if(waiting.begin(), waiting.end(), overfull); peer != waiting.end();
       peer = std::find_if(waiting.begin(), waiting.end(), overfull)) {
    messenger_.drain(*peer, Outbox::spill_limit);
  }
}

void Run::serve() {
  if (finished_) synchroniser_->update({.firm = true, .finished = true});
  pacing_.update(held_bytes(), clock_.now, false);
}

void Run::finish() {
  finished_ = true;
  publisher_.abandon();
  clock_ = {.now = never};
  discard_arrivals();
  for (const auto& output : plan_.outputs) {
    messenger_.outbox().seal(output.peer);
    messenger_.outbox().send(output.peer, {FrameKind::closed, 0, {}});
  }
  for (const auto& input : plan_.inputs) messenger_.serve_until(input.peer, [&] { return closed_[input.peer]; });
  if (recording_) write_recording(config_, std::move(*recording_));
}

void Run::on_frame(Rank peer, const Frame& frame) {
  switch (frame.kind) {
    case FrameKind::batch:
      return on_batch(peer, frame);
    case FrameKind::reduction:
      return reduction_.on_frame(frame);
    case FrameKind::pace:
      return pacing_.on_frame(peer, frame);
    case FrameKind::conditional_promise:
      return synchroniser_->on_conditional_promise(peer, frame);
    case FrameKind::closed:
      closed_[peer] = true;
      return synchroniser_->on_promise(peer, never);
    default:
      throw Malformed("a frame of unknown kind");
  }
}

void Run::on_batch(Rank peer, const Frame& frame) {
  Reader reader(frame.payload);
  const auto promise = reader.get<Time>();
  if (!reader.done()) {
    const Time lbts = synchroniser_->lbts();
    const Time earliest =
        sorts_ ? keep_sorted(peer, reader.rest()) : unsorted_.add(peer, reader.rest(), plan_.by_slot.size());
    reduction_.on_batch(frame.tag);
    if (earliest < lbts) {
      throw Error(fmt::format("causality error: {} sent an update for {} when {} was safe until {}",
                              describe(config_, peer), describe(earliest), describe(config_, config_.rank),
                              describe(lbts)));
    }
    if (finished_) discard_arrivals();
  }
  synchroniser_->on_promise(peer, promise);
}

Time Run::keep_sorted(Rank peer, ByteView records) {
  const std::span<const Arrival> arrivals = inbox_.add(records, plan_.by_slot.size());
  synchroniser_->on_arrivals(peer, arrivals);
  if (recording_) {
    for (const Arrival& arrival : arrivals) recording_->push_back({arrival.time, peer});
  }
  return arrivals.front().time;
}

void Run::sleep_at_random() {
  if (jitter_() % 8 != 0) return;
  std::this_thread::sleep_for(config_.jitter * std::uniform_real_distribution<>()(jitter_));
}

}  // namespace dsb::rtikit
