#pragma once

#include <string>
#include <vector>

#include "backplane/manifest.hpp"
#include "rtikit/rti.hpp"

namespace dsb::backplane {

/// What the master answers to the registrations.
struct Verdict {
  std::string refusal;  ///< Empty if the federation can run.
  std::vector<ManifestProtocol> protocols;
  // Only the master fills in what follows.
  std::vector<Manifest> manifests;
  std::vector<std::string> warnings;
};

/// Collective: the master gathers every federate's manifest, finds the consensus and tells them all.
Verdict negotiate(rtikit::Rti& rti, const Manifest& own);

}  // namespace dsb::backplane
