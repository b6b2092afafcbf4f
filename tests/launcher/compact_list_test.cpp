#include "model/compact_list.hpp"

#include <gtest/gtest.h>

#include "model/fields.hpp"
#include "model/name_list.hpp"
#include "model/random.hpp"

namespace dsb::model {
namespace {

/// Each field spans a number of bits that follows from the seed, from none to all, and may wrap round.
std::vector<Flow> flows_of_any_spread(std::uint64_t seed, std::size_t count) {
  RandomStream random(seed, Purpose::traffic, 0);
  std::vector<Flow> flows(count);
  const auto fill = [&](auto Flow::* member) {
    const std::uint64_t least = random.below(~std::uint64_t{0});
    const std::uint64_t span = std::uint64_t{1} << random.below(64);
    for (Flow& flow : flows) flow.*member = std::decay_t<decltype(flow.*member)>(least + random.below(span));
  };
  std::apply([&](auto... members) { (fill(members), ...); },
             std::tuple(&Flow::id, &Flow::behaviour, &Flow::from, &Flow::to, &Flow::source, &Flow::destination,
                        &Flow::source_port, &Flow::destination_port, &Flow::bytes, &Flow::start));
  return flows;
}

void expect_same_flows(const CompactList<Flow>& list, const std::vector<Flow>& flows) {
  ASSERT_EQ(list.size(), flows.size());
  EXPECT_EQ(list.empty(), flows.empty());
  std::size_t index = 0;
  for (const Flow& flow : list) {
    ASSERT_TRUE(fields_of(flow) == fields_of(flows[index])) << index;
    ASSERT_EQ(list.field<&Flow::to>(index), flows[index].to);
    ASSERT_EQ(list.field<&Flow::start>(index), flows[index].start);
    ++index;
  }
  EXPECT_EQ(index, flows.size());
}

TEST(CompactList, GivesBackWhatItWasGiven) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    for (const std::size_t count : {0, 1, 255, 256, 257, 512, 700}) {
      const std::vector<Flow> flows = flows_of_any_spread(seed, count);
      expect_same_flows(CompactList(flows), flows);
    }
  }
}

TEST(CompactList, ChangesAsAVectorDoes) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    std::vector<Flow> flows = flows_of_any_spread(seed, 1000);
    CompactList list(flows);
    const auto scramble = [](Flow& flow) { flow.to = flow.to * 2654435761U + flow.from; };
    list.update_all(scramble);
    std::ranges::for_each(flows, scramble);
    for (const std::size_t index : {0, 255, 256, 999}) {
      list.update(index, scramble);
      scramble(flows[index]);
    }

    RandomStream random(seed, Purpose::traffic, 1);
    std::vector<std::uint64_t> items(600);
    for (std::uint64_t& item : items) item = random.below(1'000'000);
    const auto index_of = [](std::uint64_t item) { return item % 1500; };
    const auto append = [](Flow& flow, std::uint64_t item) { flow.bytes = flow.bytes * 31 + item; };
    list.update_by(items, index_of, append);
    for (const std::uint64_t item : items) {
      if (index_of(item) < flows.size()) append(flows[index_of(item)], item);
    }
    expect_same_flows(list, flows);
  }
}

TEST(CompactList, TheLastElementCanBeChangedAsItIsAdded) {
  CompactList<Link> links;
  for (std::uint32_t index = 0; index < 600; ++index) links.emplace_back().queue = index;
  for (std::uint32_t index = 0; index < 600; ++index) ASSERT_EQ(links[index].queue, index);
}

TEST(CompactList, AChainOfEqualLinksTakesAnEighthOfAVector) {
  CompactList<Link> links;
  for (std::uint32_t node = 0; node < 100'000; ++node) {
    links.push_back({LinkId{node}, {node, node + 1}, 0, 1'000'000'000, Time{1000}});
  }
  EXPECT_LT(links.bytes(), links.size() * sizeof(Link) / 8);
}

TEST(NameList, GivesBackWhatItWasGiven) {
  RandomStream random(1, Purpose::topology, 0);
  std::vector<std::string> names;
  NameList list;
  for (std::string name; names.size() < 1000;) {
    name.resize(random.below(name.size() + 1));
    name.append(random.below(4) == 0 ? random.below(400) : random.below(3), static_cast<char>(random.below(3) * 100));
    list.push_back(names.emplace_back(name));
  }
  EXPECT_EQ(list.all(), names);
  EXPECT_THROW(static_cast<void>(list.at(names.size())), std::out_of_range);
}

}  // namespace
}  // namespace dsb::model
