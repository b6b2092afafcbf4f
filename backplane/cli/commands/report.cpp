#include "commands/report.hpp"

#include <nlohmann/json.hpp>

#include "console/messages.hpp"
#include "report/embedded.hpp"
#include "report/report.hpp"
#include "results/atomic_file.hpp"
#include "results/output_folder.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"

namespace dsb::cli {

void report_command(const std::filesystem::path& folder) {
  std::error_code error;
  if (!std::filesystem::exists(folder / "report.json", error) && !error) {
    throw model::InputError(folder.string() + ": holds no report.json; name a folder that dsb run --out wrote");
  }
  const auto data = model::JsonDocument::read(folder / "report.json");
  data.validate(report_schema);
  const std::filesystem::path path = folder / "report.html";
  refuse_to_replace_foreign(path, report_mark);
  AtomicFile file(path);
  file.write(report_page(data.root().dump() + '\n'));
  file.commit();
  tell("note", "wrote " + path.string());
}

}  // namespace dsb::cli
