#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <utility>

#include "part/part.hpp"
#include "part_file.hpp"
#include "schemas/input_error.hpp"

namespace dsb::part {
namespace {

/// Counts the fewest bytes that a structure takes in the file.
struct ByteCounter {
  void add(model::Number auto number) { bytes += sizeof number; }
  // A model's name may be shorter than the default one, so count only the lengths of its name and its options.
  void add(const model::ModelChoice& /*choice*/) { bytes += 2 * sizeof(std::uint64_t); }
  std::size_t bytes = 0;
};

/// Reads in pieces, so that a part of a gigabyte is never in memory twice.
class PartReader {
 public:
  PartReader(std::FILE* file, std::size_t size, const std::string& name)
      : file_(file), unbuffered_(size), name_(name) {}

  model::Network read() {
    if (remaining() < sizeof magic || number<std::uint64_t>() != magic) {
      refuse("not a part file; `dsb run` writes these for the engines that it starts");
    }
    if (const auto found = number<std::uint32_t>(); found != version) {
      refuse(fmt::format("the part file has version {}, but this program reads {}; use programs of one build", found,
                         version));
    }
    model::Network part;
    fill(part);
    const std::uint64_t expected = checksum_.value();
    if (number<std::uint64_t>() != expected || remaining() != 0) refuse("the part file is corrupt: wrong checksum");
    if (const char* flaw = find_flaw(part)) refuse(fmt::format("the part file is corrupt: {}", flaw));
    return part;
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw schemas::InputError(fmt::format("{}: {}", name_, cause));
  }
  [[noreturn]] void refuse_as_short() const { refuse("the part file is cut short"); }

  [[nodiscard]] std::size_t remaining() const { return unbuffered_ + (filled_ - used_); }

  void refill(std::size_t needed) {
    std::memmove(buffer_.data(), buffer_.data() + used_, filled_ - used_);
    filled_ -= std::exchange(used_, 0);
    const std::size_t added =
        std::fread(buffer_.data() + filled_, 1, std::min(unbuffered_, buffer_.size() - filled_), file_);
    filled_ += added;
    unbuffered_ -= added;
    if (filled_ < needed) refuse_as_short();
  }

  template <model::Number Value>
  Value number() {
    Value value;
    if (filled_ - used_ < sizeof value) refill(sizeof value);
    std::memcpy(static_cast<void*>(&value), buffer_.data() + used_, sizeof value);
    used_ += sizeof value;
    checksum_.add(value);
    return value;
  }

  template <class Thing>
  void fill(Thing& thing) {
    if constexpr (std::is_same_v<Thing, bool>) {
      thing = number<std::uint8_t>() != 0;
    } else if constexpr (model::Number<Thing>) {
      thing = number<Thing>();
    } else if constexpr (model::List<Thing>) {
      thing.clear();
      // No element is smaller than a default one, which bounds the count before any memory is reserved.
      ByteCounter smallest_element;
      model::flatten(smallest_element, typename Thing::value_type{});
      const auto count = number<std::uint64_t>();
      if (count > remaining() / smallest_element.bytes) refuse_as_short();
      thing.reserve(count);
      while (thing.size() < count) {
        typename Thing::value_type element{};
        fill(element);
        thing.push_back(std::move(element));
      }
    } else if constexpr (model::Optional<Thing>) {
      if (number<std::uint64_t>() != 0) fill(thing.emplace());
    } else {
      std::apply([this](auto&... fields) { (this->fill(fields), ...); }, model::fields_of(thing));
    }
  }

  std::FILE* file_;
  std::size_t unbuffered_;
  const std::string& name_;
  std::array<char, 1U << 16U> buffer_{};
  std::size_t filled_ = 0;
  std::size_t used_ = 0;
  Checksum checksum_;
};

}  // namespace

model::Network read_part(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  struct stat status{};
  if (!file || ::fstat(::fileno(file.get()), &status) != 0) {
    throw schemas::InputError(fmt::format("{}: cannot read the part file: {}", path, std::strerror(errno)));
  }
  return PartReader(file.get(), S_ISREG(status.st_mode) ? static_cast<std::size_t>(status.st_size) : 0, path).read();
}

}  // namespace dsb::part
