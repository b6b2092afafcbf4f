#include "adapters/sampler.hpp"

#include <dsb/tracing.h>

namespace dsb::adapters {

Sampler::Sampler(dsb_federate* federate, const std::vector<model::Trace>& traces, std::vector<kernel::Probe> probes)
    : federate_(federate) {
  for (std::uint32_t index = 0; index < traces.size(); ++index) {
    const model::Trace& trace = traces[index];
    if (probes[index] && trace.start < trace.stop) due_.emplace(trace.start, index);
    series_.push_back({trace, std::move(probes[index])});
  }
}

model::Time Sampler::sample_until(model::Time next_event) {
  while (!due_.empty() && due_.top().first <= next_event) {
    const auto [time, index] = due_.top();
    due_.pop();
    const model::Time next = series_[index].trace.sample_after(sample(index, time) ? time : next_event);
    if (next != model::never) due_.emplace(next, index);
  }
  return due_.empty() ? model::never : due_.top().first;
}

bool Sampler::sample(std::uint32_t index, model::Time time) {
  Series& series = series_[index];
  const kernel::Reading reading = series.probe(time);
  if (reading.values == series.last) return reading.changes_unaided;
  static_assert(std::tuple_size_v<model::TraceValues> == DSB_SAMPLE_VALUES);
  model::TraceValues changes{};
  for (std::size_t place = 0; place < changes.size(); ++place)
    changes[place] = reading.values[place] - series.last[place];
  dsb_report_sample(federate_, index, time.count(), changes.data());
  series.last = reading.values;
  return true;
}

}  // namespace dsb::adapters
