// Picks the implementation of MPI. It is loaded only by the runs that use it, since linking it would slow the start of
// every other run.

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "base/process.hpp"
#include "rtikit/config.hpp"
#include "transport/mpi/library.hpp"

namespace dsb::rtikit {
namespace {

using StartMpi = std::unique_ptr<MpiLibrary> (*)(void*);

#ifdef DSB_HAS_OPEN_MPI
constexpr StartMpi open_mpi_if_built = start_open_mpi;
#else
constexpr StartMpi open_mpi_if_built = nullptr;
#endif
#ifdef DSB_HAS_MPICH
constexpr StartMpi mpich_if_built = start_mpich;
#else
constexpr StartMpi mpich_if_built = nullptr;
#endif

struct MpiImplementation {
  std::string_view key;  ///< In DSB_MPI.
  std::string_view name;
  std::string_view package;
  std::vector<const char*> files;
  StartMpi start;
};

/// Debian renames MPICH's library, so that both can be installed.
std::array<MpiImplementation, 2> mpi_implementations() {
  return {{{"openmpi", "Open MPI", "libopenmpi-dev", {"libmpi.so.40"}, open_mpi_if_built},
           {"mpich", "MPICH", "libmpich-dev", {"libmpich.so.12", "libmpi.so.12"}, mpich_if_built}}};
}

void* open_library(const MpiImplementation& mpi, int flags) {
  for (const char* file : mpi.files) {
    // Global, because Open MPI's plug-ins look for the library's symbols there.
    if (void* const library = dlopen(file, RTLD_NOW | RTLD_GLOBAL | flags)) return library;
  }
  return nullptr;
}

MpiImplementation choose_mpi() {
  const auto all = mpi_implementations();
  const auto& [open_mpi, mpich] = all;
  // Both define the same functions, so a program that has one cannot be given the other.
  for (const MpiImplementation& mpi : all) {
    if (open_library(mpi, RTLD_NOLOAD) != nullptr) return mpi;
  }
  if (const std::string key = base::environment_variable("DSB_MPI"); !key.empty()) {
    for (const MpiImplementation& mpi : all) {
      if (mpi.key == key) return mpi;
    }
    throw Refusal(fmt::format("DSB_MPI: \"{}\" is neither openmpi nor mpich", key));
  }
  const auto is_set = [](const char* name) { return !base::environment_variable(name).empty(); };
  if (is_set("OMPI_COMM_WORLD_RANK")) return open_mpi;
  // From MPICH's mpirun, or srun --mpi=pmi2.
  if (is_set("PMI_RANK")) return mpich;
  return open_mpi.start != nullptr ? open_mpi : mpich;
}

}  // namespace

bool has_mpi() {
  return std::ranges::any_of(mpi_implementations(), [](const MpiImplementation& mpi) { return mpi.start != nullptr; });
}

std::unique_ptr<MpiLibrary> load_mpi() {
  if (!has_mpi())
    throw Refusal("this build has no MPI transport: install libopenmpi-dev or libmpich-dev and build again");
  const MpiImplementation mpi = choose_mpi();
  if (mpi.start == nullptr) {
    throw Refusal(fmt::format("this run was started for {}, and dsb was built without it: install {} and build again",
                              mpi.name, mpi.package));
  }
  void* const library = open_library(mpi, 0);
  if (library == nullptr) {
    throw Refusal(fmt::format("the MPI transport needs {}'s {}: install it, or add its folder to LD_LIBRARY_PATH",
                              mpi.name, fmt::join(mpi.files, " or ")));
  }
  return mpi.start(library);
}

}  // namespace dsb::rtikit
