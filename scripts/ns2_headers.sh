# shellcheck shell=bash disable=SC2154
# Debian installs ns-2 without its headers. They are in its source package.

# unpack_ns2_headers FOLDER: uses a list of sources of its own, so it needs no root and changes nothing else.
unpack_ns2_headers() {
  local folder=$1 scratch=$1.partial site release
  [ ! -d "$folder" ] || return 0
  # shellcheck disable=SC2016
  read -r site release < <(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Origin: Debian' 'Label: Debian' \
    'Component: main' 2>/dev/null) || return 1
  echo "dev: taking ns-2's headers from Debian's source package" >&2
  rm -rf "$scratch"
  mkdir -p "$scratch/lists/partial" "$scratch/headers"
  echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $site $release main" >"$scratch/sources.list"
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$scratch/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$scratch/lists" -o "Dir::Cache=$scratch" -o "APT::Sandbox::User=$(id -un)")
  (cd "$scratch" && "${apt[@]}" update && "${apt[@]}" source --download-only --tar-only ns2 &&
    tar --extract --file ns2_*.orig.tar.* --directory headers --strip-components 1 --wildcards '*.h') >&2 || return 1
  mv "$scratch/headers" "$folder"
  rm -rf "$scratch"
}
