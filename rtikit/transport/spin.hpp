#pragma once

#include <chrono>
#include <thread>

namespace dsb::rtikit {

/// Tries `ready` for a short while, because a sleep and a wake-up cost as much as a hundred exchanges. Says whether
/// it came true. When federates outnumber processors, the one awaited may need this processor, so it only yields.
template <typename Ready>
bool spin_until(Ready ready, bool crowded) {
  constexpr int tries_before_yielding = 64;
  constexpr int yields_when_crowded = 2;
  constexpr std::chrono::microseconds longest_spin{200};

  for (int tries = crowded ? tries_before_yielding : 0; tries < tries_before_yielding; ++tries) {
    if (ready()) return true;
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
  }
  const auto deadline = std::chrono::steady_clock::now() + longest_spin;
  for (int yields = 0; !ready(); ++yields) {
    if (crowded ? yields == yields_when_crowded : std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace dsb::rtikit
