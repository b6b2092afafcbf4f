#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <type_traits>

/// What an application may tell an engine to do. A command takes its turn among the application's messages, one
/// hand-over after it was given. This header is C++17.
namespace dsb::schemas::commands {

/// The values cross between federates: add to the end.
enum class Kind : std::uint16_t { move, switch_radios, change_link };

// The arguments of each kind. They cross as their bytes, so they have no padding.

struct Move {
  static constexpr Kind kind = Kind::move;
  double x;
  double y;
  double z;
};

struct SwitchRadios {
  static constexpr Kind kind = Kind::switch_radios;
  std::uint8_t on;
};

/// Its subject is a channel. It goes to every engine, and holds from the very start of its instant.
struct ChangeLink {
  static constexpr Kind kind = Kind::change_link;
  // What is negative stays as it was.
  std::int64_t up;
  std::int64_t rate_bps;
  std::int64_t delay_ns;
  double loss;
  double weight;
};

/// It points into bytes that something else owns.
struct Command {
  Kind kind{};
  std::uint32_t subject = 0;  ///< What it is about. For a radio, its host's address.
  const void* data = nullptr;
  std::size_t size = 0;

  template <class Arguments>
  static Command of(std::uint32_t subject, const Arguments& arguments) {
    static_assert(std::is_trivially_copyable_v<Arguments>);
    return {Arguments::kind, subject, &arguments, sizeof arguments};
  }

  template <class Arguments>
  [[nodiscard]] Arguments as() const {
    if (kind != Arguments::kind || size != sizeof(Arguments)) {
      throw std::runtime_error("it was handed a command that it does not know; use the library that came with dsb");
    }
    Arguments arguments;
    std::memcpy(&arguments, data, size);
    return arguments;
  }
};

}  // namespace dsb::schemas::commands
