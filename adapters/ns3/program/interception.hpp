// SPDX-License-Identifier: GPL-2.0-only
#pragma once

/// How the preloaded library hands a program's calls of Simulator::Run and Simulator::Destroy to libdsb-ns3. The two
/// are installed together, so this is no public interface.
extern "C" {

/// Each is given ns-3's own function, and calls it as needed.
void dsb_ns3_intercept_run(void (*run)());
void dsb_ns3_intercept_destroy(void (*destroy)());
}
