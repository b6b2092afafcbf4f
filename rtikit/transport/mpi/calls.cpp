// The calls into one implementation of MPI: whichever <mpi.h> this is compiled against.

#include <dlfcn.h>

#define OMPI_SKIP_MPICXX
#define MPICH_SKIP_MPICXX
#include <mpi.h>

#include <string>

#include "rtikit/unaligned.hpp"
#include "transport/mpi/library.hpp"

namespace dsb::rtikit {
namespace {

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name being declared.
#define DSB_MPI_FUNCTION(name) decltype(&MPI_##name) name = find<decltype(&MPI_##name)>("MPI_" #name)

struct Symbols {
  template <typename Symbol>
  Symbol find(const char* name) const {
    void* const in_library = dlsym(library, name);
    if (in_library == nullptr)
      throw Refusal(std::string("the MPI library has no ") + name + "; dsb needs MPI 3 or later");
    // A program that links MPI itself holds the live copies of its variables, and a profiler replaces its functions.
    void* const in_program = dlsym(RTLD_DEFAULT, name);
    return reinterpret_cast<Symbol>(in_program != nullptr ? in_program : in_library);
  }

  void* library;
  DSB_MPI_FUNCTION(Allgather);
  DSB_MPI_FUNCTION(Cancel);
  DSB_MPI_FUNCTION(Comm_dup);
  DSB_MPI_FUNCTION(Comm_rank);
  DSB_MPI_FUNCTION(Comm_size);
  DSB_MPI_FUNCTION(Finalize);
  DSB_MPI_FUNCTION(Ibarrier);
  DSB_MPI_FUNCTION(Init_thread);
  DSB_MPI_FUNCTION(Initialized);
  DSB_MPI_FUNCTION(Iprobe);
  DSB_MPI_FUNCTION(Irecv);
  DSB_MPI_FUNCTION(Isend);
  DSB_MPI_FUNCTION(Get_count);
  DSB_MPI_FUNCTION(Get_library_version);
  DSB_MPI_FUNCTION(Test);
  DSB_MPI_FUNCTION(Wait);
#ifdef OPEN_MPI
  // Its MPI_COMM_WORLD and MPI_BYTE are the addresses of these, which would need the library to be linked.
  MPI_Comm world = find<MPI_Comm>("ompi_mpi_comm_world");
  MPI_Datatype byte = find<MPI_Datatype>("ompi_mpi_byte");
#else
  MPI_Comm world = MPI_COMM_WORLD;
  MPI_Datatype byte = MPI_BYTE;
#endif
};

class Calls final : public MpiLibrary {
 public:
  explicit Calls(void* library) : mpi_{library} {
    int initialised = 0;
    mpi_.Initialized(&initialised);
    owns_mpi_ = initialised == 0;
    int provided = 0;
    if (owns_mpi_) mpi_.Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    mpi_.Comm_dup(mpi_.world, &job_);
    mpi_.Comm_rank(job_, &rank_);
    mpi_.Comm_size(job_, &size_);
  }

  Rank rank() const override { return static_cast<Rank>(rank_); }
  std::size_t size() const override { return static_cast<std::size_t>(size_); }

  void all_gather(ByteView own, std::span<std::byte> all) override {
    mpi_.Allgather(own.data(), count_of(own), mpi_.byte, all.data(), count_of(own), mpi_.byte, job_);
  }

  Request start_send(Rank peer, ByteView bytes) override {
    MPI_Request request{};
    mpi_.Isend(bytes.data(), count_of(bytes), mpi_.byte, static_cast<int>(peer), 0, job_, &request);
    return wrap(request);
  }

  Request start_receive(std::span<std::byte> into) override {
    MPI_Request request{};
    mpi_.Irecv(into.data(), count_of(into), mpi_.byte, MPI_ANY_SOURCE, 0, job_, &request);
    return wrap(request);
  }

  Request start_barrier() override {
    MPI_Request request{};
    mpi_.Ibarrier(job_, &request);
    return wrap(request);
  }

  bool is_complete(Request& request) override {
    MPI_Status unused{};
    return test(request, unused);
  }

  std::optional<Arrival> arrival_of(Request& receive) override {
    MPI_Status status{};
    if (!test(receive, status)) return std::nullopt;
    int bytes = 0;
    mpi_.Get_count(&status, mpi_.byte, &bytes);
    return Arrival{static_cast<Rank>(status.MPI_SOURCE), static_cast<std::size_t>(bytes)};
  }

  void cancel(Request& receive) override {
    MPI_Request request = load<Handle>(&receive).request;
    MPI_Status unused{};
    mpi_.Cancel(&request);
    mpi_.Wait(&request, &unused);
    receive = wrap(request);
  }

  void progress() override {
    int found = 0;
    MPI_Status unused{};
    mpi_.Iprobe(MPI_ANY_SOURCE, 0, job_, &found, &unused);
  }

  std::string version() const override {
    std::string text(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
    int length = 0;
    mpi_.Get_library_version(text.data(), &length);
    return text.substr(0, static_cast<std::size_t>(length));
  }

  bool owns_mpi() const override { return owns_mpi_; }
  void finalise() override { mpi_.Finalize(); }

 private:
  static int count_of(ByteView bytes) { return static_cast<int>(bytes.size()); }

  /// A pointer in Open MPI, and an integer in MPICH.
  struct Handle {
    MPI_Request request;
  };
  static_assert(sizeof(Handle) <= sizeof(Request));

  static Request wrap(MPI_Request request) {
    Request wrapped = 0;
    store(&wrapped, Handle{request});
    return wrapped;
  }

  bool test(Request& wrapped, MPI_Status& status) const {
    MPI_Request request = load<Handle>(&wrapped).request;
    int complete = 0;
    mpi_.Test(&request, &complete, &status);
    wrapped = wrap(request);
    return complete != 0;
  }

  Symbols mpi_;
  MPI_Comm job_{};
  int rank_ = 0;
  int size_ = 0;
  bool owns_mpi_ = false;
};

}  // namespace

#ifdef OPEN_MPI
std::unique_ptr<MpiLibrary> start_open_mpi(void* library) { return std::make_unique<Calls>(library); }
#else
std::unique_ptr<MpiLibrary> start_mpich(void* library) { return std::make_unique<Calls>(library); }
#endif

}  // namespace dsb::rtikit
