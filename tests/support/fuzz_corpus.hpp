#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/files.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace dsb {

/// Gives the program's fuzz target each file of a corpus: whole, and with each byte in turn made the end, left out and
/// altered. Returns the number of files.
inline int replay_corpus(const std::string& folder) {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path(folder))) {
    const auto feed = [&](const std::string& bytes, const char* damage, std::size_t at) {
      // Exactly sized, so that a sanitizer sees a read past the end.
      const std::vector<std::uint8_t> input(bytes.begin(), bytes.end());
      int status = -1;
      EXPECT_NO_THROW(status = LLVMFuzzerTestOneInput(input.data(), input.size())) << entry.path() << damage << at;
      EXPECT_EQ(status, 0);
    };
    const std::string whole = contents_of(entry.path());
    feed(whole, " of size ", whole.size());
    for (std::size_t at = 0; at < whole.size(); ++at) {
      feed(whole.substr(0, at), " cut at ", at);
      feed(std::string(whole).erase(at, 1), " without byte ", at);
      // The first keeps text as text, and the second makes a length huge or a number negative.
      for (const int bits : {0x11, 0x81}) {
        feed(std::string(whole).replace(at, 1, 1, static_cast<char>(whole[at] ^ bits)), " altered at ", at);
      }
    }
    ++files;
  }
  return files;
}

}  // namespace dsb
