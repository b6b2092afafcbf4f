#include "report/embedded.hpp"
#include "report/report.hpp"

namespace dsb::launcher {

std::string report_page(std::string_view data) {
  std::string page(page_before_data);
  // Without "<", no name can end the script element that holds the data.
  for (const char character : data) page += character == '<' ? "\\u003c" : std::string_view(&character, 1);
  return page.append(page_after_data);
}

}  // namespace dsb::launcher
