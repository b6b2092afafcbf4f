#pragma once

#include <cstdint>
#include <optional>

/// The launchers that one mpirun or srun started.
namespace dsb::launcher {

/// This launcher's place among those that mpirun or srun started.
struct MpiPlace {
  std::uint32_t rank = 0;
  std::uint32_t size = 1;
};

std::optional<MpiPlace> find_mpi_place();

/// From now on this process and those that it starts act as if they were alone.
void forget_mpi_place();

/// Says that this launcher is one of several that share a run over MPI.
void join_mpi_job();

/// Asks for the whole job to be ended, if this launcher has joined one and was given a socket to ask on. MPICH's mpirun
/// ends a job when a process that it started is killed, but not when one exits with an error. A launcher does that when
/// its federate dies, and the federates on other hosts would then wait for ever.
void abort_mpi_job(int status);

}  // namespace dsb::launcher
