#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace dsb::kernel {

inline constexpr std::size_t huge_page_bytes = std::size_t{2} << 20U;

/// Asks for huge pages for memory that is not yet touched. A large network's state outgrows the TLB long before it
/// outgrows the cache. It is only advice, so failure costs nothing but speed.
inline void advise_huge_pages(void* memory, std::size_t bytes) {
  if (std::align(huge_page_bytes, huge_page_bytes, memory, bytes) == nullptr) return;
  madvise(memory, bytes - bytes % huge_page_bytes, MADV_HUGEPAGE);
}

template <typename Element>
void reserve_on_huge_pages(std::vector<Element>& elements, std::size_t count) {
  elements.reserve(count);
  advise_huge_pages(elements.data(), count * sizeof(Element));
}

}  // namespace dsb::kernel
