#include "traces/intervals.hpp"

#include <algorithm>
#include <queue>

#include "results/run_error.hpp"
#include "traces/trace_store.hpp"

namespace dsb::launcher {
namespace {

/// The samples of all federates, in order of time.
class SampleMerger {
 public:
  explicit SampleMerger(const TraceStore& store) : store_(store) {
    for (const auto& [rank, places] : store.places()) sources_.push_back({&places});
    for (std::size_t source = 0; source < sources_.size(); ++source) queue_next(source);
  }

  /// Adds the changes up to and including `time`.
  void apply_until(model::Time time, std::vector<model::TraceValues>& values) {
    while (!next_.empty() && next_.top().first <= time) {
      const std::size_t index = next_.top().second;
      next_.pop();
      const Sample& sample = sources_[index].samples[sources_[index].taken++];
      if (sample[1] >= values.size()) throw RunError("a federate reported a sample of a trace that the scenario lacks");
      model::TraceValues& sums = values[sample[1]];
      for (std::size_t place = 0; place < sums.size(); ++place) sums[place] += sample[2 + place];
      queue_next(index);
    }
  }

  [[nodiscard]] bool is_finished() const { return next_.empty(); }

 private:
  using Sample = decltype(backplane::TraceBlock::samples)::Record;
  using Next = std::pair<model::Time, std::size_t>;

  struct Source {
    const std::vector<std::size_t>* places;
    std::size_t blocks_read = 0;
    std::vector<Sample> samples{};
    std::size_t taken = 0;
  };

  void queue_next(std::size_t index) {
    Source& source = sources_[index];
    while (source.taken == source.samples.size()) {
      if (source.blocks_read == source.places->size()) return;
      source.samples.clear();
      source.taken = 0;
      store_.read((*source.places)[source.blocks_read++]).samples.for_each([&](const Sample& sample) {
        source.samples.push_back(sample);
      });
    }
    next_.emplace(model::Time(source.samples[source.taken][0]), index);
  }

  const TraceStore& store_;
  std::vector<Source> sources_;
  std::priority_queue<Next, std::vector<Next>, std::greater<>> next_;
};

bool has_completed(const model::Trace& trace, const Results& results) {
  return trace.kind == model::Trace::Kind::flow && results.flows[trace.flow()].completed_at != model::never;
}

}  // namespace

model::Time end_of_subject(const model::Trace& trace, const Results& results) {
  return has_completed(trace, results) ? results.flows[trace.flow()].completed_at : results.end_time;
}

void for_each_interval(const model::Network& network, const Results& results,
                       const std::function<void(const TraceInterval&)>& visit) {
  const std::vector<model::Trace>& traces = network.traces;
  using Due = std::pair<model::Time, std::size_t>;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> due;
  for (std::size_t index = 0; index < traces.size(); ++index) {
    if (traces[index].kind != model::Trace::Kind::packet) due.emplace(traces[index].start, index);
  }
  std::vector<model::TraceValues> values(traces.size());
  std::vector<model::TraceValues> before(traces.size());
  std::vector<model::Time> begins(traces.size());
  for (SampleMerger samples(*results.traces); !due.empty();) {
    const auto [time, index] = due.top();
    due.pop();
    const model::Trace& trace = traces[index];
    samples.apply_until(time, values);
    if (time != trace.start) visit({index, begins[index], time, before[index], values[index]});
    before[index] = values[index];
    begins[index] = time;
    // The run's `end_time` does not count what an outside simulator leaves unreported, so samples may come after it.
    const bool goes_on =
        time <= end_of_subject(trace, results) || (!has_completed(trace, results) && !samples.is_finished());
    if (goes_on && trace.sample_after(time) != model::never) due.emplace(trace.sample_after(time), index);
  }
}

}  // namespace dsb::launcher
