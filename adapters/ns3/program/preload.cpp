// SPDX-License-Identifier: GPL-2.0-only
// libdsb-ns3-preload: the launcher preloads this into an `ns3_program`, where it takes the place of Simulator::Run and
// Simulator::Destroy. It links nothing of ns-3, so it does no harm in a script that starts the program, and can say so
// when the program has another ns-3 than the adapter.
#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <string>

#include "interception.hpp"

namespace {

namespace fs = std::filesystem;

using Function = void (*)();

constexpr const char* run_symbol = "_ZN3ns39Simulator3RunEv";
constexpr const char* destroy_symbol = "_ZN3ns39Simulator7DestroyEv";

void* adapter = nullptr;

[[noreturn]] void refuse(const std::string& reason) {
  std::cerr << "dsb: error: " << reason << '\n';
  std::exit(2);
}

Function original(const char* symbol) {
  void* const function = dlsym(RTLD_NEXT, symbol);
  if (function == nullptr) refuse("the program does not link ns-3's core as a shared library");
  return reinterpret_cast<Function>(function);
}

fs::path library_of(const void* address) {
  Dl_info found{};
  dladdr(address, &found);
  std::error_code error;
  return fs::canonical(found.dli_fname, error);
}

/// Two builds of ns-3 in one process would crash it, or worse, disagree on the layout of a class.
void require_same_ns3(const fs::path& programs) {
  const fs::path ours = DSB_NS3_CORE;
  std::error_code error;
  const bool moved = !fs::exists(ours, error) && ours.filename() == programs.filename();
  if (moved || fs::equivalent(ours, programs, error)) return;
  refuse("the program uses " + programs.string() + ", but dsb was built for " + ours.string() +
         ". Build dsb for the program's ns-3, with -Dns3_dir=FOLDER or NS3_DIR=FOLDER ./dev build");
}

template <class Interception>
Interception* find_in_adapter(const char* name) {
  void* const function = adapter != nullptr ? dlsym(adapter, name) : nullptr;
  if (function == nullptr) refuse(std::string("cannot load the ns-3 adapter: ") + dlerror());
  return reinterpret_cast<Interception*>(function);
}

}  // namespace

namespace ns3 {

class Simulator {
 public:
  static void Run();
  static void Destroy();
};

void Simulator::Run() {
  static const Function run = original(run_symbol);
  static auto* const intercept = [] {
    require_same_ns3(library_of(reinterpret_cast<void*>(run)));
    const fs::path beside = library_of(static_cast<void*>(&adapter)).parent_path();
    adapter = dlopen((beside / DSB_NS3_ADAPTER).c_str(), RTLD_NOW | RTLD_GLOBAL);
    return find_in_adapter<decltype(dsb_ns3_intercept_run)>("dsb_ns3_intercept_run");
  }();
  intercept(run);
}

void Simulator::Destroy() {
  const Function destroy = original(destroy_symbol);
  if (adapter == nullptr) return destroy();
  find_in_adapter<decltype(dsb_ns3_intercept_destroy)>("dsb_ns3_intercept_destroy")(destroy);
}

}  // namespace ns3
