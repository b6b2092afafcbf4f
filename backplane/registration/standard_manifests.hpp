#pragma once

#include <string_view>
#include <vector>

namespace dsb::backplane {

/// The files of schemas/protocols, embedded by the build.
const std::vector<std::string_view>& standard_manifest_texts();

}  // namespace dsb::backplane
