#include "session/outgoing_links.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "schemas/input_error.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"

namespace dsb::backplane {
namespace {

std::string name_of(const AssignedLink& link) {
  return fmt::format("the link from {} to {}", schemas::quote(link.name), schemas::quote(link.peer_name));
}

}  // namespace

schemas::LinkModel::Sent OutgoingLinks::transmit(std::uint32_t link, base::Time now,
                                                 const schemas::fingerprint::IpView& ip, bool ecn_capable) {
  const AssignedLink& given = assignment_->links[link];
  Use& use = uses_[link];
  if (now < use.latest) {
    throw std::invalid_argument(
        fmt::format("it transmits on {} at {} s, after a packet at {} s; transmit in order of time", name_of(given),
                    schemas::exact_seconds(now), schemas::exact_seconds(use.latest)));
  }
  use.latest = now;
  if (!use.model) {
    if (&schemas::make_link_model == nullptr) throw std::logic_error("only the shared library can transmit");
    use.model = schemas::make_link_model({given.channel, given.rate_bps, given.delay, given.loss, given.queue,
                                          given.discipline, given.options, given.ecn_threshold, given.ecn,
                                          given.changes, assignment_->seed, assignment_->config.stop});
    if (!use.model->is_first_in_first_out()) {
      throw schemas::InputError(fmt::format(
          R"({} has the discipline {}, which only an engine can run; give that direction another "queue", with "reverse")",
          name_of(given), schemas::quote(given.discipline)));
    }
  }
  // Inside the federate no message crosses, so there is nothing to put a mark on.
  const bool is_inside = given.peer_node != none;
  use.could_not_mark = use.could_not_mark || (ecn_capable && is_inside && (given.ecn || given.ecn_threshold != 0));
  return use.model->send(now, ip, ecn_capable && !is_inside);
}

std::vector<std::string> OutgoingLinks::warnings(const ReportBuilder& report,
                                                 const std::set<std::uint32_t>& asked_for_changes) const {
  std::string changed;
  std::string unmarked;
  std::string lossy;
  std::string disciplined;
  for (std::uint32_t link = 0; link < uses_.size(); ++link) {
    const AssignedLink& given = assignment_->links[link];
    const Use& use = uses_[link];
    if (unmarked.empty() && (use.could_not_mark || (use.sent != 0 && given.ecn_threshold != 0))) {
      unmarked = fmt::format(
          "packets get no ECN marks on {}: only transmit marks them, and only on a link to another federate",
          name_of(given));
    }
    const bool models_it = use.sent != 0 || (given.peer_node != none && !use.model);
    if (changed.empty() && models_it && !given.changes.empty() && !asked_for_changes.contains(link)) {
      changed = fmt::format(
          "it models {} itself, and never asked for the scenario's changes of it, which transmit would follow",
          name_of(given));
    }
    if (use.sent == 0) continue;
    if (lossy.empty() && given.loss > 0 && !report.accounts_for_loss(link)) {
      lossy = fmt::format(
          "it sent {} on {} and reported no drop, though the link's loss is {}. If it ignores the loss, use transmit "
          "in place of send",
          schemas::counted(use.sent, "packet"), name_of(given), given.loss);
    }
    if (disciplined.empty() && given.discipline != "drop_tail") {
      disciplined =
          fmt::format("it keeps its own queue on {}, so the scenario's {} was not applied there, as transmit would",
                      name_of(given), schemas::quote(given.discipline));
    }
  }
  std::vector<std::string> warnings{lossy, disciplined, changed, unmarked};
  std::erase(warnings, "");
  return warnings;
}

void OutgoingLinks::add_to(ReportBuilder& report) const {
  for (std::uint32_t link = 0; link < uses_.size(); ++link) {
    if (!uses_[link].model) continue;
    const schemas::LinkModel::Counts counts = uses_[link].model->counts();
    report.channel({assignment_->links[link].channel, counts.hops, counts.bytes, counts.drops});
    report.count(DSB_HOPS, counts.hops);
    report.count(DSB_DROPPED, counts.drops);
    report.count(DSB_MARKED, counts.marks);
    report.count(DSB_FINGERPRINT, counts.fingerprint);
    report.activity(counts.last_drop);
  }
}

}  // namespace dsb::backplane
