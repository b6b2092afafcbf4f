#include "kernel/pool.hpp"

#include <gtest/gtest.h>

namespace dsb::kernel {
namespace {

TEST(Pool, ReusesAPlaceAsItWasLeft) {
  Pool<int> pool;
  const std::uint32_t first = pool.take();
  pool[first] = 7;
  EXPECT_NE(pool.take(), first);
  pool.release(first);
  pool.release(0);
  EXPECT_EQ(pool.places_taken(), 1U);
  EXPECT_EQ(pool[pool.take()], 7);
}

TEST(PoolDeathTest, AReleasedPlaceCannotBeUsedOrReleasedAgain) {
  Pool<int> pool;
  const std::uint32_t place = pool.take();
  pool.release(place);
  EXPECT_DEATH(pool.release(place), "each packet is released once");
  EXPECT_DEATH(pool[place] = 1, "no packet is used after its release");
}

}  // namespace
}  // namespace dsb::kernel
