#include "link/link_table.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace dsb::link {
namespace {

TEST(LinkTable, AgreesWithAMap) {
  std::mt19937 random(1);
  for (const std::size_t count : {0, 1, 2, 4, 100, 1000}) {
    LinkTable<std::size_t> table(count);
    std::map<model::LinkId, std::size_t> map;
    while (map.size() < count) map.emplace(static_cast<model::LinkId>(random() % 5000), map.size());
    for (const auto& [link, value] : map) table.add(link, value);
    for (std::uint32_t id = 0; id < 5000; ++id) {
      const std::size_t* found = table.find(model::LinkId{id});
      ASSERT_EQ(found != nullptr, map.contains(model::LinkId{id})) << id;
      ASSERT_TRUE(found == nullptr || *found == map.at(model::LinkId{id})) << id;
    }
  }
}

}  // namespace
}  // namespace dsb::link
