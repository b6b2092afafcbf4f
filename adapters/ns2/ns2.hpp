// SPDX-License-Identifier: GPL-2.0-only
// The headers of ns-2 that the adapter uses, and its clock in nanoseconds.
#pragma once

#include <agent.h>
#include <app.h>
#include <ip.h>
#include <packet.h>
#include <scheduler.h>
#include <tcp.h>

#include <cmath>
#include <dsb/federate.hpp>

namespace dsb::ns2_adapter {

inline Time from_seconds(double seconds) {
  const double nanoseconds = seconds * 1e9;
  return nanoseconds < 0x1p63 ? Time(std::llrint(nanoseconds)) : never;
}

inline double in_seconds(Time time) { return static_cast<double>(time.count()) / 1e9; }

/// The result of some Tcl. Its error becomes ours.
inline std::string evaluate(const std::string& script) {
  Tcl_Interp* const interpreter = Tcl::instance().interp();
  const int status = Tcl_EvalEx(interpreter, script.c_str(), -1, TCL_EVAL_GLOBAL);
  std::string result = Tcl_GetStringResult(interpreter);
  if (status != TCL_OK) throw Error(DSB_FAILED, "ns-2: " + result);
  return result;
}

}  // namespace dsb::ns2_adapter
