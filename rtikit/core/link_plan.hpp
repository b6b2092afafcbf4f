#pragma once

#include <string>
#include <vector>

#include "rtikit/config.hpp"

namespace dsb::rtikit {

/// What one federate publishes and subscribes to.
struct Declarations {
  struct Published {
    LinkId link;
    Time lookahead;
    std::string name;
  };
  std::vector<Published> published;
  std::vector<LinkId> subscribed;
  bool accepts_unsorted = false;  ///< No other federate is told.
};

/// How a federate's activity limits the others: whatever it does at t reaches nobody before t + lookahead.
struct Influence {
  Time lookahead = never;
  /// The longest chain of zero-lookahead links that ends at it. It can affect only deeper federates at once.
  std::uint64_t depth = 0;
};

/// One federate's view of the links, which the master works out.
struct LinkPlan {
  /// Sends a publication to one subscriber.
  struct Route {
    Publication publication;
    Rank peer;
    std::uint32_t slot;
  };

  /// All the links from one federate to another, with the least of their lookaheads.
  struct Channel {
    Time lookahead;
    Rank peer;
    std::uint32_t conditional = 0;  ///< 1 if its shortest link is.
    Influence peer_influence;
  };

  std::vector<Route> routes;          ///< Sorted by publication.
  std::vector<Subscription> by_slot;  ///< Sorted by LinkId.
  std::vector<Channel> inputs;
  std::vector<Channel> outputs;
  Influence influence;

  [[nodiscard]] bool has_conditional_channel() const;
  /// The least lookahead of the outputs that are not conditional, which is what windows are measured by.
  [[nodiscard]] Time window_lookahead() const;
};

/// Plans for all federates. Throws Refusal unless every link has one publisher and no cycle has zero lookahead.
std::vector<LinkPlan> plan_links(const Config& config, const std::vector<Declarations>& federates);

/// `link "name"`, or "link 7" if it has none.
std::string describe(const Declarations::Published& link);

Bytes encode(const Declarations& declarations);
Bytes encode(const LinkPlan& plan);
Declarations decode_declarations(ByteView bytes);
LinkPlan decode_link_plan(ByteView bytes);

}  // namespace dsb::rtikit
