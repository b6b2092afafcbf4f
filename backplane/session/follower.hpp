#pragma once

#include <vector>

#include "backplane/assignment.hpp"
#include "backplane/message_items.hpp"
#include "messages/layout.hpp"
#include "registration/registry.hpp"
#include "session/trace_log.hpp"

namespace dsb::backplane {

/// Logs the messages that a federate sends of the followed flows. Only the launcher sees all logs, so it picks out the
/// one packet. What a federate does with a message that arrives follows from its registration, and needs no log.
class Follower {
 public:
  /// The assignment and the log must outlive it.
  Follower(const Assignment& assignment, const Registry& registry, const MessageLayout& layout, TraceLog& log);

  void on_sent(std::uint32_t link, base::Time arrival, MessageView message, MessageView baggage);

 private:
  [[nodiscard]] bool may_be_of(const FollowedFlow& flow, const std::vector<MessageItem>& items) const;

  const Assignment& assignment_;
  MessageDecoder decoder_;
  TraceLog& log_;
};

}  // namespace dsb::backplane
