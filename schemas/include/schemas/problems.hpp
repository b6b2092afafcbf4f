#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace dsb::schemas {

/// Gathers what is wrong with an input, so that the user hears of it all at once.
class Problems {
 public:
  static constexpr std::size_t max_count = 20;

  /// Adds the line "place: cause". Throws InputError at once when there are `max_count`.
  void add(std::string_view place, std::string_view cause);
  void add(std::string_view line);

  /// Throws InputError if there are any.
  void raise() const;

 private:
  std::string lines_;
  std::size_t count_ = 0;
};

}  // namespace dsb::schemas
