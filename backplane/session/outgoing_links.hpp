#pragma once

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "backplane/assignment.hpp"
#include "schemas/link_model.hpp"
#include "session/report_builder.hpp"

namespace dsb::backplane {

/// The links that leave an outside simulator's nodes. On each it either transmits, and the engines' code models the
/// link, or sends, and models the link itself.
class OutgoingLinks {
 public:
  /// The assignment must outlive this.
  explicit OutgoingLinks(const Assignment& assignment) : assignment_(&assignment), uses_(assignment.links.size()) {}

  /// `now` is before the stop. Misuse throws std::invalid_argument.
  schemas::LinkModel::Sent transmit(std::uint32_t link, base::Time now, const schemas::fingerprint::IpView& ip,
                                    bool ecn_capable);
  void note_sent(std::uint32_t link) { ++uses_[link].sent; }

  /// What the scenario asks of a link that the simulator models itself, and that it seems to have ignored.
  [[nodiscard]] std::vector<std::string> warnings(const ReportBuilder& report,
                                                  const std::set<std::uint32_t>& asked_for_changes) const;
  void add_to(ReportBuilder& report) const;

 private:
  struct Use {
    std::unique_ptr<schemas::LinkModel> model;  ///< Made by the first packet that is transmitted.
    base::Time latest{};
    std::uint64_t sent = 0;
    bool could_not_mark = false;
  };

  const Assignment* assignment_;
  std::vector<Use> uses_;
};

}  // namespace dsb::backplane
