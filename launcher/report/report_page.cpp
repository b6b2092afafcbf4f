#include "report/embedded.hpp"
#include "report/report.hpp"

namespace dsb::launcher {

std::string page_with_data(std::string_view before, std::string_view data, std::string_view after) {
  std::string page(before);
  // Without "<", no name can end the script element that holds the data.
  for (const char character : data) page += character == '<' ? "\\u003c" : std::string_view(&character, 1);
  return page.append(after);
}

std::string report_page(std::string_view data) { return page_with_data(page_before_data, data, page_after_data); }

}  // namespace dsb::launcher
