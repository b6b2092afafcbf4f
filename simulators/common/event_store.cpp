#include "common/event_store.hpp"

#include <sys/mman.h>

#include <new>

namespace dsb::sim {

Slab allocate_slab() {
  Slab slab(::operator new(slab_bytes, std::align_val_t{slab_bytes}));
  madvise(slab.get(), slab_bytes, MADV_HUGEPAGE);  // Only advice: failure costs speed alone.
  return slab;
}

void SlabDeleter::operator()(void* slab) const { ::operator delete(slab, std::align_val_t{slab_bytes}); }

}  // namespace dsb::sim
