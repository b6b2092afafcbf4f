#pragma once

/// MPICH's mpirun ends a job when a process that it started is killed, but not when one exits with an error. A launcher
/// does that when its federate dies, and the federates on other hosts would then wait for ever.
namespace dsb::launcher {

/// Says that this launcher is one of several that share a run over MPI.
void join_mpi_job();

/// Asks for the whole job to be ended, if this launcher has joined one and was given a socket to ask on.
void abort_mpi_job(int status);

}  // namespace dsb::launcher
