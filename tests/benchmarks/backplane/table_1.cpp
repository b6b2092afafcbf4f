// Table 1 of the backplane paper: the cost of export and import, by the number of protocols and of items in each.
// Each result has the counters `time_per_item` (CPU seconds) and `allocations`. Add --benchmark_format=json for JSON.

#include <benchmark/benchmark.h>

#include <cstring>
#include <numeric>
#include <optional>

#include "../../backplane/allocations.hpp"
#include "../../backplane/codec.hpp"

namespace dsb::backplane {
namespace {

enum class Binding { fields, callbacks };

/// A simulator whose packet is one 32-bit number for each item.
class Subject {
 public:
  Subject(const benchmark::State& state, Binding binding)
      : packet(state.range(0) * state.range(1)), indices_(packet.size()) {
    std::iota(packet.begin(), packet.end(), 1);
    std::iota(indices_.begin(), indices_.end(), 0);
    std::size_t* index = indices_.data();
    for (int number = 0; number < state.range(0); ++number) {
      dsb_protocol& protocol = registry_.add_protocol(std::to_string(number).c_str(), 0);
      if (binding == Binding::callbacks) protocol.exists.function = [](const void*, void*) { return 1; };
      for (int item = 0; item < state.range(1); ++item) bind(protocol, std::to_string(item), index++, binding);
    }
    codec.emplace(registry_, consensus_of({&registry_}));
  }

  std::vector<std::uint32_t> packet;
  std::optional<Codec> codec;

 private:
  static void bind(dsb_protocol& protocol, const std::string& name, std::size_t* index, Binding binding) {
    if (binding == Binding::fields) {
      protocol.add_field(name.c_str(), DSB_U32, 4 * *index, 4);
      return;
    }
    dsb_item& item = protocol.add_item(name.c_str(), DSB_U32, 0);
    item.export_value = {[](const void* native, void* value, std::size_t, void* place) -> std::ptrdiff_t {
                           std::memcpy(value, static_cast<const std::uint32_t*>(native) + load<std::size_t>(place), 4);
                           return 4;
                         },
                         index};
    item.import_value = {[](void* native, const void* value, std::size_t, void* place) {
                           std::memcpy(static_cast<std::uint32_t*>(native) + load<std::size_t>(place), value, 4);
                         },
                         index};
  }

  std::vector<std::size_t> indices_;
  Registry registry_;
};

template <class Step>
void measure(benchmark::State& state, std::size_t items, Step step) {
  step();
  std::size_t allocations = 0;
  constexpr int batch = 64;
  while (state.KeepRunningBatch(batch)) {
    const std::size_t before = allocation_count;
    for (int repeat = 0; repeat < batch; ++repeat) benchmark::DoNotOptimize(step());
    allocations += allocation_count - before;
  }
  using benchmark::Counter;
  state.counters["time_per_item"] = Counter(items, Counter::kIsIterationInvariantRate | Counter::kInvert);
  state.counters["allocations"] = allocations;
}

void export_message(benchmark::State& state, Binding binding) {
  Subject subject(state, binding);
  measure(state, subject.packet.size(),
          [&] { return subject.codec->exporter.export_message(subject.packet.data(), {}).size(); });
}

void import_message(benchmark::State& state, Binding binding) {
  Subject subject(state, binding);
  const MessageView message = subject.codec->exporter.export_message(subject.packet.data(), {});
  std::vector<std::uint32_t> arrived(subject.packet.size());
  measure(state, arrived.size(),
          [&] { return subject.codec->importer.import_message(message, arrived.data()).size(); });
  if (arrived != subject.packet) state.SkipWithError("the imported packet differs from the exported one");
}

void rows_of_table_1(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"protocols", "items"});
  for (const auto& [protocols, items] :
       {std::pair{1, 1}, {1, 10}, {10, 1}, {10, 10}, {10, 100}, {100, 1}, {100, 10}, {100, 100}}) {
    benchmark->Args({protocols, items});
  }
}

BENCHMARK_CAPTURE(export_message, fields, Binding::fields)->Apply(rows_of_table_1);
BENCHMARK_CAPTURE(import_message, fields, Binding::fields)->Apply(rows_of_table_1);
BENCHMARK_CAPTURE(export_message, callbacks, Binding::callbacks)->Apply(rows_of_table_1);
BENCHMARK_CAPTURE(import_message, callbacks, Binding::callbacks)->Apply(rows_of_table_1);

}  // namespace
}  // namespace dsb::backplane

BENCHMARK_MAIN();
