#include "c_api/guard.hpp"
#include "dsb/hosting.h"

dsb_time dsb_window_end(dsb_federate* federate) {
  dsb_time end = 0;
  dsb::backplane::guarded(federate, [&] { end = federate->rti().window_end().count(); });
  return end;
}

void dsb_stay_quiet_until(dsb_federate* federate, dsb_time time) {
  dsb::backplane::guarded(federate, [&] { federate->rti().stay_quiet_until(dsb::rtikit::Time(time)); });
}
