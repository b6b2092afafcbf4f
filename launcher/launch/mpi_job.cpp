#include "launch/mpi_job.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstdlib>
#include <thread>
#include <utility>

#include "base/process.hpp"
#include "schemas/quantity.hpp"

namespace dsb::launcher {
namespace {

constexpr std::array mpi_place_variables{std::pair{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                         std::pair{"PMI_RANK", "PMI_SIZE"},
                                         std::pair{"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}};

bool in_mpi_job = false;

/// Standard error is a pipe to mpirun, which stops reading it once the job is aborted.
void let_the_error_be_read() {
  for (int waited_ms = 0; waited_ms < 2000; ++waited_ms) {
    int unread = 0;
    if (::ioctl(STDERR_FILENO, FIONREAD, &unread) != 0 || unread == 0) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace

std::optional<MpiPlace> find_mpi_place() {
  for (const auto& [rank_name, size_name] : mpi_place_variables) {
    const std::optional<std::uint32_t> rank =
        schemas::parse_whole_number<std::uint32_t>(base::environment_variable(rank_name));
    const std::optional<std::uint32_t> size =
        schemas::parse_whole_number<std::uint32_t>(base::environment_variable(size_name));
    if (rank && size && *rank < *size) return MpiPlace{*rank, *size};
  }
  return std::nullopt;
}

void forget_mpi_place() {
  for (const auto& [rank_name, size_name] : mpi_place_variables) ::unsetenv(rank_name);
}

void join_mpi_job() { in_mpi_job = true; }

void abort_mpi_job(int status) {
  const auto socket = schemas::parse_whole_number<std::uint32_t>(base::environment_variable("PMI_FD"));
  if (!in_mpi_job || !socket) return;
  let_the_error_be_read();
  // What MPI_Abort sends, in version 1 of the process management interface.
  const std::string request = fmt::format("cmd=abort exitcode={}\n", status);
  ::send(static_cast<int>(*socket), request.data(), request.size(), MSG_NOSIGNAL);
}

}  // namespace dsb::launcher
