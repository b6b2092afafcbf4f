#include <functional>
#include <utility>

#include "part/part.hpp"
#include "part_file.hpp"

namespace dsb::part {
namespace {

class PartWriter {
 public:
  explicit PartWriter(std::function<void(std::string_view)> output) : output_(std::move(output)) {}

  void write(const model::Network& part) {
    add(magic);
    add(version);
    model::flatten(*this, part);
    add(checksum_.value());
    flush();
  }

  template <model::Number Value>
  void add(Value value) {
    if (used_ + sizeof value > buffer_.size()) flush();
    checksum_.add(value);
    const std::size_t at = std::exchange(used_, used_ + sizeof value);
    std::memcpy(buffer_.data() + at, &value, sizeof value);
  }

 private:
  void flush() { output_({buffer_.data(), std::exchange(used_, 0)}); }

  std::function<void(std::string_view)> output_;
  std::array<char, 1U << 16U> buffer_{};
  std::size_t used_ = 0;
  Checksum checksum_;
};

}  // namespace

void write_part(const model::Network& part, const std::function<void(std::string_view)>& output) {
  PartWriter(output).write(part);
}

}  // namespace dsb::part
