#pragma once

#include <ucontext.h>

#include <cstddef>
#include <functional>
#include <memory>

#if defined(__SANITIZE_ADDRESS__)
#define DSB_ASAN_FIBERS 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define DSB_ASAN_FIBERS 1
#endif
#endif
#ifdef DSB_ASAN_FIBERS
#include <sanitizer/common_interface_defs.h>
#endif

namespace dsb::rtikit {

/// A function on its own stack, which must not throw.
class Fiber {
 public:
  explicit Fiber(std::function<void()> body) : body_(std::move(body)) {
    getcontext(&inside_);
    inside_.uc_stack = {.ss_sp = stack_.get(), .ss_flags = 0, .ss_size = stack_bytes};
    makecontext(&inside_, enter, 0);
  }

  bool ended() const { return ended_; }

  void resume() {
    resuming = this;
    switch_stacks(outside_, inside_, stack_.get(), stack_bytes);
  }
  void suspend() { switch_stacks(inside_, outside_, outside_bottom_, outside_bytes_); }

 private:
  static constexpr std::size_t stack_bytes = std::size_t{512} << 10U;
  static inline thread_local Fiber* resuming = nullptr;

  static void enter() {
    Fiber& fiber = *resuming;
#ifdef DSB_ASAN_FIBERS
    __sanitizer_finish_switch_fiber(nullptr, &fiber.outside_bottom_, &fiber.outside_bytes_);
#endif
    fiber.body_();
    fiber.ended_ = true;
    fiber.suspend();
  }

  void switch_stacks(ucontext_t& from, ucontext_t& to, [[maybe_unused]] const void* bottom,
                     [[maybe_unused]] std::size_t bytes) const {
#ifdef DSB_ASAN_FIBERS
    void* locals = nullptr;
    __sanitizer_start_switch_fiber(ended_ ? nullptr : &locals, bottom, bytes);
    // Not swapcontext(), which AddressSanitizer makes a hundred times slower.
    volatile bool switched = false;
    getcontext(&from);
    if (!switched) {
      switched = true;
      setcontext(&to);
    }
    __sanitizer_finish_switch_fiber(locals, nullptr, nullptr);
#else
    swapcontext(&from, &to);
#endif
  }

  std::function<void()> body_;
  std::unique_ptr<std::byte[]> stack_ = std::make_unique_for_overwrite<std::byte[]>(stack_bytes);
  ucontext_t inside_{};
  ucontext_t outside_{};
  const void* outside_bottom_ = nullptr;
  std::size_t outside_bytes_ = 0;
  bool ended_ = false;
};

}  // namespace dsb::rtikit
