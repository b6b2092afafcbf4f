#pragma once

#include <filesystem>
#include <string_view>

/// dsb writes into the user's folders, where it may replace or remove only what it wrote itself.
namespace dsb::launcher {

/// Makes a folder and its parents. Throws schemas::InputError.
void make_folder(const std::filesystem::path& folder);

/// A scenario's own traffic may well be called flows.csv. What a run wrote shows `mark` near its start. Throws
/// schemas::InputError.
void refuse_to_replace_foreign(const std::filesystem::path& path, std::string_view mark);

/// Removes what an earlier run wrote, and nothing else of that name.
void remove_if_marked(const std::filesystem::path& path, std::string_view mark);

}  // namespace dsb::launcher
