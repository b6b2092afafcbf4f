#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

namespace dsb::model {

/// A fixed number of plain structures, in frame-of-reference coding. A structure is taken as a row of 32-bit words.
/// Each column keeps its least value once, and each row only its excess over that, in as few bytes as the column needs.
template <class Thing>
class PackedBlock {
  using Word = std::uint32_t;
  static_assert(std::is_trivially_copyable_v<Thing> && sizeof(Thing) % sizeof(Word) == 0 && sizeof(Thing) < 256);
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a word's first bytes are its low ones");
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a thing may be one word
  static constexpr std::size_t columns = sizeof(Thing) / sizeof(Word);

 public:
  static constexpr std::size_t size = 256;

  /// Packs `size` things, whose padding it may clear.
  explicit PackedBlock(Thing* things) {
    std::array<std::array<Word, columns>, size> words;
    for (std::size_t row = 0; row < size; ++row) clear_padding(things[row]);
    std::memcpy(words.data(), things, sizeof words);
    least_ = words[0];
    std::array<Word, columns> greatest = words[0];
    for (const auto& row : words) {
#pragma GCC unroll 16
      for (std::size_t column = 0; column < columns; ++column) {
        least_[column] = std::min(least_[column], row[column]);
        greatest[column] = std::max(greatest[column], row[column]);
      }
    }
    for (std::size_t column = 0; column < columns; ++column) {
      offsets_[column] = row_bytes_;
      for (; masks_[column] < greatest[column] - least_[column]; ++row_bytes_) {
        masks_[column] = masks_[column] << 8U | 0xffU;
      }
    }
    // Whole words are read and written, so the last may reach past the last row.
    rows_.resize(size * row_bytes_ + sizeof(Word));
    for (std::size_t column = 0; column < columns; ++column) {
      if (masks_[column] != 0) write_column(words, column);
    }
  }

  [[nodiscard]] Thing get(std::size_t row) const { return read<Thing>(row, 0, std::make_index_sequence<columns>()); }

  template <auto Member>
  [[nodiscard]] auto field(std::size_t row) const {
    static constexpr Thing sample{};
    using Value = std::remove_cv_t<std::remove_reference_t<decltype(sample.*Member)>>;
    static_assert(alignof(Value) >= sizeof(Word), "the member is whole words");
    const std::size_t offset =
        reinterpret_cast<const char*>(&(sample.*Member)) - reinterpret_cast<const char*>(&sample);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the member may be one word
    return read<Value>(row, offset / sizeof(Word), std::make_index_sequence<sizeof(Value) / sizeof(Word)>());
  }

  [[nodiscard]] std::size_t bytes() const { return sizeof(*this) + rows_.size(); }

 private:
  /// Stray bytes there would only cost memory.
  static void clear_padding([[maybe_unused]] Thing& thing) {
#if __has_builtin(__builtin_clear_padding)
    __builtin_clear_padding(&thing);
#endif
  }

  static Word load(const unsigned char* bytes) {
    Word word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  }

  void write_column(const std::array<std::array<Word, columns>, size>& words, std::size_t column) {
    const Word least = least_[column];
    const std::size_t step = row_bytes_;
    unsigned char* place = rows_.data() + offsets_[column];
    for (const auto& row : words) {
      const Word merged = load(place) | (row[column] - least);
      std::memcpy(place, &merged, sizeof merged);
      place += step;
    }
  }

  template <class Value, std::size_t... Column>
  [[nodiscard]] Value read(std::size_t row, std::size_t first, std::index_sequence<Column...> /*columns*/) const {
    const unsigned char* const bytes = rows_.data() + row * row_bytes_;
    const std::array<Word, sizeof...(Column)> words{
        (least_[first + Column] + (load(bytes + offsets_[first + Column]) & masks_[first + Column]))...};
    return __builtin_bit_cast(Value, words);
  }

  std::vector<unsigned char> rows_;
  std::uint8_t row_bytes_ = 0;
  std::array<std::uint8_t, columns> offsets_{};
  std::array<Word, columns> least_{};
  std::array<Word, columns> masks_{};
};

}  // namespace dsb::model
