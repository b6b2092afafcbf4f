#include "base/installation.hpp"

namespace dsb::base {

InstalledFolders installed_folders() {
  return {DSB_PROGRAM_FOLDER, DSB_LIBRARY_FOLDER, DSB_PYTHON_FOLDER, DSB_EXAMPLE_FOLDER};
}

}  // namespace dsb::base
