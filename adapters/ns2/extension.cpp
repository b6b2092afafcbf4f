// SPDX-License-Identifier: GPL-2.0-only
// The Tcl command `backplane`, which `load libdsb-ns2.so` adds to ns.

#include <cstdlib>

#include "script.hpp"

namespace dsb::ns2_adapter {
namespace {

// Whichever scheduler the script chooses, `$ns run` ends by running it.
constexpr const char* take_over_the_scheduler = "Scheduler instproc run {} { backplane run }";

/// Never destroyed, since ns-2 holds pointers into it to the end.
Script& script() {
  static auto* const only = new Script;
  return *only;
}

std::string object(const std::string& name, const char* family) {
  if (TclObject::lookup(name.c_str()) == nullptr || evaluate(name + " info class " + family) != "1") {
    throw Error(DSB_REFUSED, '"' + name + "\" is no " + family);
  }
  return name;
}

std::uint16_t port(const std::string& text) {
  int number = 0;
  if (Tcl_GetInt(nullptr, text.c_str(), &number) != TCL_OK || number < 1 || number > 0xffff) {
    throw Error(DSB_REFUSED, "a port is a number from 1 to 65535, not \"" + text + '"');
  }
  return static_cast<std::uint16_t>(number);
}

void obey(const std::vector<std::string>& words) {
  if (words.size() == 3 && words[0] == "install") {
    script().install(object(words[1], "Node"), words[2]);
  } else if (words.size() == 5 && words[0] == "connect") {
    script().connect({object(words[1], "Agent"), port(words[2]), words[3], port(words[4])});
  } else if (words.size() == 1 && words[0] == "run") {
    script().run();
  } else {
    throw Error(DSB_REFUSED, R"(use "backplane install NODE NAME" or "backplane connect AGENT PORT PEER PEER_PORT")");
  }
}

int command(ClientData /*context*/, Tcl_Interp* interpreter, int count, const char** words) {
  try {
    obey({words + 1, words + count});
    Tcl_ResetResult(interpreter);
    return TCL_OK;
  } catch (const Error& error) {
    Tcl_SetObjResult(interpreter, Tcl_NewStringObj(error.what(), -1));
    return TCL_ERROR;
  }
}

void finish_at_exit(ClientData /*context*/) {
  try {
    script().finish();
  } catch (const Error& /*the launcher has been told*/) {
    std::_Exit(1);
  }
}

}  // namespace
}  // namespace dsb::ns2_adapter

// NOLINTNEXTLINE(readability-identifier-naming): Tcl derives the name from the file's
extern "C" __attribute__((visibility("default"))) int Dsb_Init(Tcl_Interp* interpreter) {
  using namespace dsb::ns2_adapter;
  Tcl_CreateCommand(interpreter, "backplane", &command, nullptr, nullptr);
  Tcl_CreateExitHandler(&finish_at_exit, nullptr);
  return Tcl_Eval(interpreter, take_over_the_scheduler);
}
