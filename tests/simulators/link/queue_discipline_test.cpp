#include "link/queue_discipline.hpp"

#include <cmath>

#include "support/refusal.hpp"
#include "support/sample_models.hpp"

namespace dsb::link {
namespace {

using Verdict = QueueDiscipline::Verdict;

std::unique_ptr<QueueDiscipline> discipline_of(const model::ModelChoice& choice) {
  return QueueDiscipline::make({choice, 1'000'000'000, {1, model::Purpose::queue_drop, 0}});
}

int drops_among(int packets, QueueDiscipline& discipline, const QueueDiscipline::Arrival& arrival) {
  int drops = 0;
  while (packets-- > 0) drops += discipline.on_arrival(arrival) == Verdict::drop ? 1 : 0;
  return drops;
}

TEST(Codel, DropsAtTheIntervalOverTheRootOfTheCount) {
  const auto codel = discipline_of(sample_models::codel());
  std::vector<Time> drops;
  for (Time now{}; now < 400ms; now += 100us) {
    if (codel->on_departure({now, 6ms}) == Verdict::drop) drops.push_back(now);
  }
  // 100, then 100 more, then 100/sqrt(2), 100/sqrt(3) and 100/2 more: RFC 8289, 3.3.
  EXPECT_EQ(drops, (std::vector<Time>{100ms, 200ms, 270800us, 328500us, 378500us}));
  EXPECT_EQ(codel->on_departure({10s, 4ms}), Verdict::pass);
}

TEST(Red, SpacesItsDropsUniformly) {
  // Halfway between the thresholds p is 0.01, and gaps are uniform on 1 to 100: Floyd and Jacobson, section VII.
  const auto red = discipline_of(sample_models::red(1));
  EXPECT_NEAR(drops_among(50500, *red, {0s, 10, false, 0s}), 1000, 60);
  EXPECT_EQ(red->on_arrival({0s, 4, false, 0s}), Verdict::pass);
  EXPECT_EQ(red->on_arrival({0s, 30, false, 0s}), Verdict::drop);
}

TEST(Blue, ChangesItsChanceOnceInEachFreezeTime) {
  const auto blue = discipline_of({"blue", {{"increment", 0.1}, {"decrement", 0.05}, {"freeze_time", 0, 100ms}}});
  const auto expect_chance = [&](double chance) {
    constexpr int packets = 20000;
    EXPECT_NEAR(drops_among(packets, *blue, {1s, 5, false, 0s}), packets * chance,
                4 * std::sqrt(packets * chance * (1 - chance)));
  };
  expect_chance(0);
  // The overflows at 0, 100 and 200 ms count.
  for (Time now{}; now < 300ms; now += 10ms) blue->on_arrival({now, 9, true, 0s});
  expect_chance(0.3);
  // Of the packets that find the link idle, those at 300 and 400 ms count.
  for (Time now = 300ms; now < 500ms; now += 10ms) blue->on_arrival({now, 0, false, 1ms});
  expect_chance(0.2);
}

TEST(QueueDiscipline, AnOptionThatTheSchemaLacksIsNamed) {
  EXPECT_THAT(refusal_of([] { discipline_of({"codel", {}}); }), HasSubstr(R"("codel" reads the option "target")"));
}

}  // namespace
}  // namespace dsb::link
