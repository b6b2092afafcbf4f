#include "random_model.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <map>
#include <random>
#include <set>
#include <tuple>

namespace dsb::rtikit::test {

class RandomModel::Actor {
 public:
  struct Message {
    Time time;
    LinkId link;
    std::uint64_t value;  ///< Its low three bits are the hops it has left.
  };
  /// Takes the link's index among the actor's own.
  using Send = std::function<void(std::size_t, const Message&)>;

  Actor(const RandomModel& model, Rank rank, Send send)
      : model_(model), role_(model.roles_[rank]), send_(std::move(send)), outcome_{model.seed_ * 1000 + rank} {
    for (auto count = draw(12); count > 0; --count) events_.insert(Time(draw(60)) + gap());
    if (stepped()) events_ = {role_.step};
  }

  bool stepped() const { return role_.style == Style::steps; }
  Time next_event() const { return events_.empty() ? never : *events_.begin(); }
  const Outcome& outcome() const { return outcome_; }

  void hear(Time now, const Message& message) {
    ++outcome_.reflected;
    mix(message.time.count());
    mix(static_cast<std::uint64_t>(message.link));
    mix(message.value);
    if (const auto hops = message.value % 8; hops > 0 && now != never) emit(now, hops - 1);
    if (!stepped() && message.value % 8 > 0 && draw(16) == 0) events_.insert(now + Time(1 + draw(9)) + gap());
  }

  void run_event_at(Time now) {
    if (events_.erase(now) == 0) return;
    mix(now.count());
    for (auto count = draw(3); count > 0; --count) emit(now, draw(8));
    if (stepped()) events_.insert(now + role_.step);
  }

 private:
  void mix(std::uint64_t value) {
    outcome_.history = (outcome_.history ^ value) * 0x9E3779B97F4A7C15U + 1;
    outcome_.history ^= outcome_.history >> 29U;
  }

  std::uint64_t draw(std::uint64_t bound) {
    mix(0);
    return outcome_.history % bound;
  }

  Time gap() { return model_.sparse_ && draw(8) == 0 ? std::chrono::hours{24 * 365} : Time{0}; }

  void emit(Time now, std::uint64_t hops) {
    if (role_.links.empty()) return;
    const std::size_t index = draw(role_.links.size());
    const Link& link = model_.links_[role_.links[index]];
    // Mostly right at the lookahead, which makes ties.
    const Time time = now + link.lookahead + Time(draw(3) == 0 ? draw(20) : 0) + gap();
    outcome_.sent += link.subscribers.size();
    send_(index, {time, link.id, draw(1U << 20U) * 8 + hops});
  }

  const RandomModel& model_;
  const Role& role_;
  Send send_;
  Outcome outcome_;
  std::set<Time> events_;
};

RandomModel::RandomModel(Rank size, std::uint64_t seed, bool sparse) : seed_(seed), sparse_(sparse) {
  std::mt19937_64 random(seed);
  if (random() % 3 == 0) stop_ = Time(random() % 120);
  for (Rank rank = 0; rank < size; ++rank) {
    const auto style = static_cast<Style>(random() % 4);
    const bool quits = (style == Style::steps && stop_ == never) || random() % 8 == 0;
    roles_.push_back({style, Time(5 + random() % 30), quits ? Time(random() % 120) : never, {}});
  }
  for (auto count = random() % (4 * size); count > 0; --count) {
    // Every other model has conditional links among its plain ones.
    const auto number = static_cast<std::uint32_t>(random());
    Link link{seed % 2 == 1 && number % 3 != 0 ? conditional_link(number) : LinkId{number},
              {},
              static_cast<Rank>(random() % size),
              {}};
    std::set<Rank> subscribers{static_cast<Rank>(random() % size)};
    if (random() % 6 == 0) subscribers.insert(random() % size);
    subscribers.erase(link.publisher);
    link.subscribers.assign(subscribers.begin(), subscribers.end());
    // Zero lookahead only towards higher ranks, so that it forms no cycle.
    const bool upwards = subscribers.empty() || *subscribers.begin() > link.publisher;
    constexpr std::array lookaheads{1, 4, 5, 10, 10, 17, 40, 1000};
    link.lookahead = Time(upwards && random() % 6 == 0 ? 0 : lookaheads.at(random() % lookaheads.size()));
    roles_[link.publisher].links.push_back(links_.size());
    links_.push_back(link);
  }
}

std::vector<RandomModel::Outcome> RandomModel::run_sequentially() const {
  const auto size = static_cast<Rank>(roles_.size());
  // A multimap keeps equal keys in the order they came.
  std::vector<std::multimap<std::pair<Time, LinkId>, Actor::Message>> mail(size);
  std::vector<Actor> actors;
  actors.reserve(size);
  for (Rank rank = 0; rank < size; ++rank) {
    actors.emplace_back(*this, rank, [&, rank](std::size_t index, const Actor::Message& message) {
      for (const Rank to : links_[roles_[rank].links[index]].subscribers) {
        if (message.time < stop_) mail[to].emplace(std::pair(message.time, message.link), message);
      }
    });
  }
  const auto first_mail = [&](Rank rank) { return mail[rank].empty() ? never : mail[rank].begin()->first.first; };
  const auto deliver = [&](Rank rank, Time now) {
    for (; !mail[rank].empty() && first_mail(rank) <= now; mail[rank].erase(mail[rank].begin())) {
      actors[rank].hear(now, mail[rank].begin()->second);
    }
  };
  for (;;) {
    std::pair<Time, Rank> next{stop_, 0};
    for (Rank rank = 0; rank < size; ++rank) {
      const Time time = std::min(actors[rank].next_event(), actors[rank].stepped() ? never : first_mail(rank));
      if (time < roles_[rank].quits_at) next = std::min(next, {time, rank});
    }
    if (next.first == stop_) break;
    deliver(next.second, next.first);
    actors[next.second].run_event_at(next.first);
  }
  std::vector<Outcome> outcomes;
  for (Rank rank = 0; rank < size; ++rank) {
    if (actors[rank].stepped() && actors[rank].next_event() < roles_[rank].quits_at) deliver(rank, never);
    outcomes.push_back(actors[rank].outcome());
  }
  return outcomes;
}

RandomModel::Outcome RandomModel::run(Rti& rti) const {
  const Rank rank = rti.config().rank;
  const Role& role = roles_[rank];
  for (const Link& link : links_) {
    if (link.publisher == rank) rti.publish(link.id, link.lookahead);
    if (std::count(link.subscribers.begin(), link.subscribers.end(), rank) > 0) rti.subscribe(link.id);
  }
  rti.start();
  Actor actor(*this, rank, [&](std::size_t index, const Actor::Message& message) {
    rti.update(static_cast<Publication>(index), message.time, std::as_bytes(std::span(&message.value, 1)));
  });
  const auto message_of = [](const Reflection& reflection) {
    Actor::Message message{reflection.time, reflection.link, 0};
    std::memcpy(&message.value, reflection.bytes.data(), sizeof message.value);
    return message;
  };

  // Sending on a conditional link can end a window before arrivals that it has brought.
  std::multimap<std::pair<Time, LinkId>, Actor::Message> mail;
  const auto first_mail = [&] { return mail.empty() ? never : mail.begin()->first.first; };
  const auto next_action = [&] { return std::min(actor.next_event(), first_mail()); };
  while (role.style == Style::windows) {
    if (seed_ % 4 == 3) rti.stay_quiet_until(next_action());
    if (!rti.next_window(next_action())) break;
    while (const Reflection* arrival = rti.reflect()) {
      mail.emplace(std::pair(arrival->time, arrival->link), message_of(*arrival));
    }
    for (Time now = next_action(); now < std::min(rti.window_end(), role.quits_at); now = next_action()) {
      first_mail() == now ? actor.hear(now, mail.extract(mail.begin()).mapped()) : actor.run_event_at(now);
    }
    if (rti.window_end() >= role.quits_at) break;
  }
  while (role.style != Style::windows && rti.now() != never) {
    if (actor.stepped() && actor.next_event() >= role.quits_at) break;
    actor.stepped() ? rti.time_advance_request(actor.next_event()) : rti.next_event_request(actor.next_event());
    std::optional<Time> grant;
    for (int ticks = 0; role.style == Style::ticks && !grant && ticks < 8; ++ticks) grant = rti.tick();
    const Time now = grant ? *grant : rti.await_grant();
    if (!actor.stepped() && now >= role.quits_at) break;
    while (const Reflection* arrival = rti.reflect()) actor.hear(now, message_of(*arrival));
    if (now != never) actor.run_event_at(now);
  }
  rti.finish();
  return actor.outcome();
}

}  // namespace dsb::rtikit::test
