#pragma once

#include <cstdio>
#include <cstdlib>

namespace dsb::base {

/// True in the libraries that the tests link, and throughout a sanitizer's build. Bookkeeping that only an assertion
/// needs goes under `if constexpr (base::assertions_on)`.
#ifdef DSB_ASSERTIONS
inline constexpr bool assertions_on = true;
#else
inline constexpr bool assertions_on = false;
#endif

[[noreturn, gnu::cold]] inline void fail_assertion(const char* invariant, const char* condition, const char* file,
                                                   int line) {
  std::fprintf(stderr, "%s:%d: broken invariant: %s (%s)\n", file, line, invariant, condition);
  std::abort();
}

}  // namespace dsb::base

/// States something that only a fault in dsb can make false; bad input gets an exception instead. A release compiles
/// the condition but does not evaluate it.
#define DSB_ASSERT(condition, invariant)      \
  (!::dsb::base::assertions_on || (condition) \
       ? void()                               \
       : ::dsb::base::fail_assertion(invariant, #condition, __FILE__, __LINE__))
