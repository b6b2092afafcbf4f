/* For an engine whose nodes host applications. An application may answer within a microsecond, but seldom does. So the
 * engine gets long windows all the same, on the condition that it hands the application nothing.
 */
#ifndef DSB_HOSTING_H
#define DSB_HOSTING_H

#include "dsb/dsb.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Where the window ends now. Sending to an application brings that forward to when its answer could arrive. */
DSB_API dsb_time dsb_window_end(dsb_federate* federate);

/* Before each dsb_next_window: nothing that the engine holds can make it send to an application before `time`. Windows
 * then bring arrivals beyond their ends too, so that those count in the next such call. */
DSB_API void dsb_stay_quiet_until(dsb_federate* federate, dsb_time time);

#ifdef __cplusplus
}
#endif

#endif
