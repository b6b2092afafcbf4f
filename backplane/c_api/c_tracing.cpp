#include "c_api/guard.hpp"
#include "dsb/tracing.h"

void dsb_report_sample(dsb_federate* federate, uint32_t trace, dsb_time time, const uint64_t* changes) {
  using namespace dsb::backplane;
  guarded(federate, [&] { federate->trace_log().add_sample(dsb::base::Time(time), trace, &given(changes)); });
}
