#include "schemas/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>
#include <utility>

#include "schemas/input_error.hpp"
#include "schemas/text.hpp"
#include "utf8.hpp"

namespace dsb::schemas {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xef\xbb\xbf";

/// Bytes 0x80 to 0x9f. The rest of Windows-1252 has Unicode's numbers.
constexpr std::u16string_view windows_1252 = u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
static_assert(windows_1252.size() == 32);

std::size_t valid_utf8_prefix(std::string_view text) {
  std::size_t offset = 0;
  while (offset < text.size()) {
    const std::size_t length = utf8_length(text.substr(offset));
    if (length == 0) break;
    offset += length;
  }
  return offset;
}

/// Keeps what is valid UTF-8, since a file edited in two programs holds both encodings.
std::string from_windows_1252(std::string_view bytes) {
  std::string text;
  while (true) {
    const std::size_t valid = valid_utf8_prefix(bytes);
    text += bytes.substr(0, valid);
    if (valid == bytes.size()) return text;
    const auto byte = static_cast<unsigned char>(bytes[valid]);
    append_utf8(text, byte < 0xa0 ? windows_1252[byte - 0x80] : byte);
    bytes.remove_prefix(valid + 1);
  }
}

struct WideEncoding {
  std::size_t unit_bytes = 0;  ///< 0 if the text is not UTF-16 or UTF-32.
  bool big_endian = false;
};

/// By the byte-order mark, or else by the zero bytes of the first character, which in these formats is ASCII.
WideEncoding wide_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return {};
  if (bytes.starts_with("\0\0"sv)) return {4, true};
  if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) return {2, true};
  if (!bytes.starts_with("\xff\xfe") && bytes[1] != 0) return {};
  return {bytes.substr(2, 2) == "\0\0"sv ? 4U : 2U, false};
}

std::string from_wide(std::string_view bytes, WideEncoding encoding, const std::string& name) {
  std::string text;
  const auto damaged = [&] {
    return InputError(fmt::format("{}: not valid UTF-{} text; the file is cut short, or is not text",
                                  text_place(name, text, text.size()), 8 * encoding.unit_bytes));
  };
  const auto next_unit = [&] {
    if (bytes.size() < encoding.unit_bytes) throw damaged();
    char32_t unit = 0;
    for (std::size_t index = 0; index < encoding.unit_bytes; ++index) {
      const char byte = bytes[encoding.big_endian ? index : encoding.unit_bytes - 1 - index];
      unit = unit << 8U | static_cast<unsigned char>(byte);
    }
    bytes.remove_prefix(encoding.unit_bytes);
    return unit;
  };
  while (!bytes.empty()) {
    char32_t code = next_unit();
    if (encoding.unit_bytes == 2 && code >= 0xd800 && code < 0xdc00) {
      const char32_t low = next_unit();
      if (low < 0xdc00 || low >= 0xe000) throw damaged();
      code = 0x10000 + ((code - 0xd800) << 10U) + (low - 0xdc00);
    }
    if (code > 0x10ffff || is_surrogate(code)) throw damaged();
    append_utf8(text, code);
  }
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t offset = kept; offset < text.size(); ++offset) {
    if (text[offset] != '\r') {
      text[kept++] = text[offset];
    } else if (text[offset + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

[[noreturn]] void refuse_size(const std::string& name) {
  throw InputError(fmt::format("{}: the file is larger than the limit of {} MiB", name, max_file_bytes >> 20U));
}

[[noreturn]] void refuse_unreadable(const std::string& path) {
  const std::string cause = std::generic_category().message(errno);
  throw InputError(fmt::format("{}: cannot be read: {}", path, cause));
}

thread_local const FileWatcher::Listener* file_listener = nullptr;

}  // namespace

FileWatcher::FileWatcher(Listener listener)
    : listener_(std::move(listener)), outer_(std::exchange(file_listener, &listener_)) {}

FileWatcher::~FileWatcher() { file_listener = outer_; }

std::string read_bytes(const std::string& path) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"));
  if (!file) refuse_unreadable(path);
  std::string bytes;
  std::error_code unknown_size;
  if (const auto size = std::filesystem::file_size(path, unknown_size); !unknown_size) {
    if (size > max_file_bytes) refuse_size(path);
    bytes.reserve(size);
  }
  std::array<char, 65536> block{};
  while (std::feof(file.get()) == 0) {
    const std::size_t count = std::fread(block.data(), 1, block.size(), file.get());
    if (std::ferror(file.get()) != 0) refuse_unreadable(path);
    if (bytes.size() + count > max_file_bytes) refuse_size(path);
    bytes.append(block.data(), count);
  }
  if (file_listener != nullptr) (*file_listener)(path, bytes);
  return bytes;
}

std::string decode_text(std::string bytes, const std::string& name, std::vector<std::string>* notes) {
  if (bytes.size() > max_file_bytes) refuse_size(name);
  const WideEncoding wide = wide_encoding(bytes);
  std::string text = wide.unit_bytes == 0 ? std::move(bytes) : from_wide(bytes, wide, name);
  if (text.find('\0') != std::string::npos) {
    throw InputError(name + ": not a text file; if it is compressed or a spreadsheet, unpack it or save it as text");
  }
  std::size_t marks = 0;
  while (std::string_view(text).substr(marks).starts_with(utf8_mark)) marks += utf8_mark.size();
  text.erase(0, marks);
  if (text.ends_with('\x1a')) text.pop_back();  // The end-of-file mark of DOS.
  unify_line_ends(text);
  const std::size_t valid = valid_utf8_prefix(text);
  if (valid == text.size()) return text;
  if (notes != nullptr) {
    notes->push_back(text_place(name, text, valid) +
                     ": not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8");
  }
  return from_windows_1252(text);
}

std::string text_place(std::string_view name, std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  return fmt::format("{}:{}:{}", name, 1 + std::count(before.begin(), before.end(), '\n'), 1 + count_characters(line));
}

}  // namespace dsb::schemas
