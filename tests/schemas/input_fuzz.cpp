// A libFuzzer target for the readers of text, JSON, CSV and quantities. Only InputError may come out of them.
#include <cstdint>
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "schemas/csv.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text_file.hpp"

namespace dsb::schemas {
namespace {

void place_every_value(const JsonDocument& document, const nlohmann::json& value) {
  if (document.place(value).empty()) std::abort();
  if (!value.is_structured()) return;
  for (const nlohmann::json& inner : value) place_every_value(document, inner);
}

void fuzz_json(const std::string& bytes) {
  const JsonDocument document(bytes, "f");
  place_every_value(document, document.root());
}

void fuzz_setting(const std::string& bytes) {
  JsonDocument document(R"({"a": [1, {"b": null}], "c": {}})", "f");
  document.set(bytes, "--set");
  place_every_value(document, document.root());
}

void fuzz_csv(const std::string& bytes) {
  CsvReader csv(decode_text(bytes, "f"), "f", {"from", "to"});
  while (csv.next()) {
    if (csv.cells().size() != csv.header().size()) std::abort();
  }
}

void fuzz_time(const std::string& bytes) {
  if (parse_time(bytes) < base::Time{0}) std::abort();
}

void fuzz_rate(const std::string& bytes) {
  if (parse_rate(bytes) == 0) std::abort();
}

void fuzz_size(const std::string& bytes) {
  const std::uint64_t size = parse_size(bytes);
  if (parse_size(std::to_string(size)) != size) std::abort();
}

}  // namespace
}  // namespace dsb::schemas

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dsb::schemas;
  const std::string bytes(data, data + size);
  for (const auto read : {fuzz_json, fuzz_setting, fuzz_csv, fuzz_time, fuzz_rate, fuzz_size}) {
    try {
      read(bytes);
    } catch (const InputError& error) {
      if (*error.what() == 0) std::abort();
    }
  }
  return 0;
}
