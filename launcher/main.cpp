#include <fcntl.h>

#include <csignal>
#include <exception>
#include <new>

#include "arguments.hpp"
#include "backplane/caller.hpp"
#include "base/process.hpp"
#include "console/messages.hpp"
#include "launch/caller.hpp"
#include "launch/children.hpp"
#include "launch/mpi_job.hpp"
#include "launch/supervisor.hpp"
#include "schemas/input_error.hpp"

namespace {

void prepare_process() {
  // A closed standard stream would lend its number to one of the launcher's files.
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
  // Each federate takes a few descriptors here, and one for each of its peers.
  dsb::base::allow_open_files(16384);
  // A write that fails is reported instead.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  dsb::launcher::stop_on_signals();
}

int explain(const char* error, int status) {
  if (dsb::launcher::has_caller()) {
    dsb::launcher::tell_caller_of_error(error, status == dsb::launcher::exit_refused);
  } else {
    dsb::launcher::tell("error", error);
  }
  dsb::launcher::abort_mpi_job(status);
  return status;
}

}  // namespace

int main(int count, char** arguments) {
  using namespace dsb;
  if (count > 0 && arguments[0] == launcher::guardian_name) launcher::act_as_guardian();
  if (count == 2 && arguments[1] == launcher::stand_in_option) launcher::act_as_stand_in();
  prepare_process();
  try {
    if (count > 0 && arguments[0] == backplane::caller::launcher_name) launcher::serve_caller();
    return launcher::dispatch(count, arguments);
  } catch (const schemas::InputError& error) {
    return explain(error.what(), launcher::exit_refused);
  } catch (const std::bad_alloc&) {
    return explain("out of memory; run a smaller scenario, or spread it over more hosts", launcher::exit_failed);
  } catch (const std::exception& error) {
    return explain(error.what(), launcher::exit_failed);
  }
}
