#pragma once

namespace dsb::base {

/// Where the build was told to install. An installation may be moved, so only the ways between them count.
struct InstalledFolders {
  const char* programs;
  const char* libraries;
  const char* python;  ///< Holds the package.
  const char* examples;
};

InstalledFolders installed_folders();

}  // namespace dsb::base
