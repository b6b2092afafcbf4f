
#include <functional>
#include <utility>

#include "part_fields.hpp"
#include "schemas/part.hpp"

namespace dsb::model {
namespace {

class PartWriter {
 public:
  explicit PartWriter(std::function<void(std::string_view)> output) : output_(std::move(output)) {}

  void write(const Network& part) {
    add(part_file::magic);
    add(part_file::version);
    part_file::flatten(*this, part);
    add(checksum_.value());
    flush();
  }

  template <part_file::Number Value>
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
  part_file::Checksum checksum_;
};

}  // namespace

void write_part(const Network& part, const std::function<void(std::string_view)>& output) {
  PartWriter(output).write(part);
}

std::uint64_t digest(const Network& network) {
  part_file::Checksum checksum;
  const auto add_unless_captures = [&](const auto& field) {
    if constexpr (!std::is_same_v<decltype(field), const std::vector<Capture>&>) part_file::flatten(checksum, field);
  };
  part_file::with_fields(network, [&](const auto&... fields) { (add_unless_captures(fields), ...); });
  return checksum.value();
}

}  // namespace dsb::model
