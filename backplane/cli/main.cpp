#include <fcntl.h>

#include <csignal>
#include <exception>
#include <new>

#include "arguments.hpp"
#include "console/messages.hpp"
#include "launch/children.hpp"
#include "launch/supervisor.hpp"
#include "rtikit/process.hpp"
#include "rtikit/types.hpp"
#include "schemas/input_error.hpp"

namespace {

void prepare_process() {
  // A closed standard stream would lend its number to one of the launcher's files.
  for (int stream = 0; stream <= STDERR_FILENO; ++stream) {
    if (::fcntl(stream, F_GETFD) < 0) ::open("/dev/null", O_RDONLY);
  }
  // Each federate takes a few descriptors here, and one for each of its peers.
  dsb::rtikit::allow_open_files(16384);
  // A write that fails is reported instead.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  dsb::cli::stop_on_signals();
}

int explain(const char* error, int status) {
  dsb::cli::tell("error", error);
  return status;
}

}  // namespace

int main(int count, char** arguments) {
  using namespace dsb;
  if (count > 0 && arguments[0] == cli::guardian_name) cli::act_as_guardian();
  prepare_process();
  try {
    return cli::dispatch(count, arguments);
  } catch (const model::InputError& error) {
    return explain(error.what(), cli::exit_refused);
  } catch (const rtikit::Refusal& error) {
    return explain(error.what(), cli::exit_refused);
  } catch (const std::bad_alloc&) {
    return explain("out of memory; run a smaller scenario, or spread it over more hosts", cli::exit_failed);
  } catch (const std::exception& error) {
    return explain(error.what(), cli::exit_failed);
  }
}
