#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "schemas/input_error.hpp"
#include "schemas/text_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

/// What the tests of the readers share.
namespace dsb::model {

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
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline std::filesystem::path source_path(const std::string& path) {
  const char* const root = std::getenv("DSB_SOURCE_DIR");
  return std::filesystem::path(root == nullptr ? "." : root) / path;
}

/// Gives the fuzz target each file of a corpus, and each start of that file. Returns the number of files.
inline int replay_corpus(const std::string& folder) {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path(folder))) {
    const std::string bytes = read_bytes(entry.path());
    for (std::size_t size = 0; size <= bytes.size(); ++size) {
      EXPECT_NO_THROW(LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), size))
          << entry.path() << " cut to " << size;
    }
    ++files;
  }
  return files;
}

class ScratchFolder {
 public:
  ScratchFolder() : path_((std::filesystem::temp_directory_path() / "dsb-test-XXXXXX").string()) {
    EXPECT_NE(mkdtemp(path_.data()), nullptr);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() { std::filesystem::remove_all(path_); }

  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path_ + "/" + name, std::ios::binary) << bytes;
    return path_ + "/" + name;
  }

 private:
  std::string path_;
};

}  // namespace dsb::model
