/* For the engines that come with dsb, which have the scenario's traces in their parts of the network. */
#ifndef DSB_TRACING_H
#define DSB_TRACING_H

#include "dsb/dsb.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DSB_SAMPLE_VALUES 6

/* How much each of a trace's DSB_SAMPLE_VALUES has changed, modulo 2^64, since this federate last reported it. `time`
 * never falls from one call to the next. */
DSB_API void dsb_report_sample(dsb_federate* federate, uint32_t trace, dsb_time time, const uint64_t* changes);

#ifdef __cplusplus
}
#endif

#endif
