#pragma once

#include <functional>
#include <string_view>

/// MPICH before 4.2, on UCX, can hang in MPI_Finalize: a rank that has closed its endpoints stops answering those that
/// have not. Over TCP it nearly always does. So there a rank takes leave of mpirun or srun itself, in version 1 of the
/// process management interface (PMI), and MPI is never finalised.
namespace dsb::rtikit {

/// Whether this process has such an MPICH, and a socket for PMI. The text is from MPI_Get_library_version.
bool must_leave_by_pmi(std::string_view library_version);

/// All ranks call this. Until the last has, `progress` is called to keep MPI going.
void leave_by_pmi(const std::function<void()>& progress);

}  // namespace dsb::rtikit
