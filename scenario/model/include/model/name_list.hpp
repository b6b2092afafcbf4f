#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "model/compact_list.hpp"

namespace dsb::model {

/// Names in front coding: each keeps only what it does not share with the start of the one before. That leaves a few
/// bytes of a generated name. They are read as copies, so a view of one does not last.
class NameList {
 public:
  NameList() = default;
  NameList(std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) push_back(name);
  }

  [[nodiscard]] std::size_t size() const { return entries_.size(); }

  void push_back(std::string_view name) {
    if (size() % whole_every == 0) last_.clear();
    const auto shared = static_cast<std::size_t>(
        std::mismatch(name.begin(), name.end(), last_.begin(), last_.end()).first - name.begin());
    text_.append(name.substr(shared));
    entries_.push_back({shared, text_.size()});
    last_ = name;
  }

  [[nodiscard]] std::string at(std::size_t index) const {
    if (index >= size()) throw std::out_of_range("no node has the number " + std::to_string(index));
    return (*this)[index];
  }

  std::string operator[](std::size_t index) const {
    std::string name;
    std::size_t place = index - index % whole_every;
    for (std::size_t begin = place == 0 ? 0 : entries_[place - 1].end; place <= index; ++place) {
      const Entry entry = entries_[place];
      name.resize(entry.shared);
      name.append(text_, begin, entry.end - begin);
      begin = entry.end;
    }
    return name;
  }

  /// Written out in full.
  [[nodiscard]] std::vector<std::string> all() const {
    std::vector<std::string> names;
    names.reserve(size());
    while (names.size() < size()) names.push_back((*this)[names.size()]);
    return names;
  }

 private:
  /// Bounds the work of reading one.
  static constexpr std::size_t whole_every = 8;

  struct Entry {
    std::size_t shared = 0;
    std::size_t end = 0;  ///< Of the rest of the name, in `text_`.
  };

  CompactList<Entry> entries_;
  std::string text_;
  std::string last_;
};

}  // namespace dsb::model
