#include "commands/report.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "console/messages.hpp"
#include "report/report.hpp"
#include "results/atomic_file.hpp"
#include "results/own_files.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"

namespace dsb::launcher {
namespace {

schemas::JsonDocument read_report_data(const std::filesystem::path& folder) try {
  std::error_code error;
  if (!std::filesystem::exists(folder / "report.json", error) && !error) {
    const char* const cause = !std::filesystem::exists(folder, error)        ? "does not exist"
                              : std::filesystem::is_directory(folder, error) ? "holds no report.json"
                                                                             : "is not a folder";
    throw schemas::InputError(fmt::format("{}: {}", folder.string(), cause));
  }
  auto data = schemas::JsonDocument::read(folder / "report.json");
  check_report_data(data);
  return data;
} catch (const schemas::InputError& error) {
  throw schemas::InputError(fmt::format("{}\ndsb report needs a folder as dsb run --out wrote it.", error.what()));
}

}  // namespace

void report_command(const std::filesystem::path& folder) {
  const schemas::JsonDocument data = read_report_data(folder);
  const std::filesystem::path path = folder / "report.html";
  refuse_to_replace_foreign(path, report_mark);
  AtomicFile file(path);
  file.write(report_page(data.root().dump() + '\n'));
  file.commit();
  tell("note", "wrote " + path.string());
}

}  // namespace dsb::launcher
