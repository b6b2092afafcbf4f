#pragma once

#include <gmock/gmock.h>

#include <chrono>
#include <string>

#include "schemas/input_error.hpp"

/// What the tests of the readers share.
namespace dsb {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

/// The message with which `read` is refused.
template <typename Read>
std::string refusal_of(Read read) {
  try {
    read();
  } catch (const schemas::InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace dsb
