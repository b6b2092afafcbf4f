#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "rtikit/types.hpp"

namespace dsb::rtikit {

/// What the transport needs of MPI, on a communicator of its own. Open MPI and MPICH differ in every type and constant,
/// so calls.cpp is compiled once against the headers of each. MPI's default error handler ends the job, so no call
/// has a result to check.
class MpiLibrary {
 public:
  /// Holds an MPI_Request of either.
  using Request = std::uintptr_t;

  struct Arrival {
    Rank source;
    std::size_t bytes;
  };

  virtual ~MpiLibrary() = default;

  virtual Rank rank() const = 0;
  virtual std::size_t size() const = 0;
  virtual void all_gather(ByteView own, std::span<std::byte> all) = 0;

  virtual Request start_send(Rank peer, ByteView bytes) = 0;
  /// From any rank.
  virtual Request start_receive(std::span<std::byte> into) = 0;
  virtual Request start_barrier() = 0;

  virtual bool is_complete(Request& request) = 0;
  virtual std::optional<Arrival> arrival_of(Request& receive) = 0;
  virtual void cancel(Request& receive) = 0;
  virtual void progress() = 0;

  virtual std::string version() const = 0;
  /// False if the program had initialised MPI, and so will finalise it.
  virtual bool owns_mpi() const = 0;
  virtual void finalise() = 0;
};

/// These take a handle from dlopen(). A build has those whose headers it found.
std::unique_ptr<MpiLibrary> start_open_mpi(void* library);
std::unique_ptr<MpiLibrary> start_mpich(void* library);

/// Loads and starts the MPI that this process was started for. Throws Refusal if that is missing.
std::unique_ptr<MpiLibrary> load_mpi();

}  // namespace dsb::rtikit
