#pragma once

#include <chrono>
#include <mutex>

#include "backplane/status.hpp"
#include "rtikit/types.hpp"

namespace dsb::backplane {

/// The federate's end of the status stream. rtikit's background thread may use it too.
class LauncherLink {
 public:
  void connect(int descriptor);
  /// For a federate that is started by hand, and so inherits nothing.
  void open(const std::string& pipe);

  /// False if there is no launcher, or it has gone; rtikit ends the federate in that case.
  bool send(const Status& status) { return send_encoded(encode_status(status)); }
  bool send_encoded(rtikit::ByteView frame);

  /// Whether to send a Progress now, which is so about ten times a second.
  bool progress_is_due();

 private:
  std::mutex mutex_;
  int descriptor_ = -1;
  std::chrono::nanoseconds next_progress_{};
};

}  // namespace dsb::backplane
