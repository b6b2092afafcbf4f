#include "schemas/problems.hpp"

#include <fmt/core.h>

#include "schemas/input_error.hpp"

namespace dsb::schemas {

void Problems::add(std::string_view place, std::string_view cause) { add(fmt::format("{}: {}", place, cause)); }

void Problems::add(std::string_view line) {
  if (count_ > 0) lines_ += '\n';
  lines_ += line;
  if (++count_ == max_count) throw InputError(fmt::format("{}\nstopped after {} problems", lines_, count_));
}

void Problems::raise() const {
  if (count_ > 0) throw InputError(lines_);
}

}  // namespace dsb::schemas
