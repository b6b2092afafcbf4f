#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>

#include "base/descriptor.hpp"

namespace dsb::backplane {

/// The names and addresses of all the scenario's nodes. They are in a file of their own, which is read only if a name
/// is looked up, since a large scenario has millions.
class Directory {
 public:
  static void append_entry(std::string& file, std::string_view name, std::uint32_t address);

  /// The launcher closes the file once the run has begun, so it is opened now.
  void open(const std::string& path);

  /// 0 if no node has this name.
  std::uint32_t address_of(std::string_view name);

 private:
  void read();

  base::Descriptor file_;
  std::string entries_;
  std::unordered_map<std::string_view, std::uint32_t> addresses_;
};

}  // namespace dsb::backplane
