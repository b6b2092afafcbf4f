# shellcheck shell=bash disable=SC2154
# Debian's Slurm, for the tests. Installing its packages would start their daemons, so they are only unpacked.

# unpack_slurm FOLDER
unpack_slurm() {
  local folder=$1 scratch=$1.partial package
  need "${slurm_libraries[@]}"
  [ ! -d "$folder" ] || return 0
  echo "dev: unpacking Debian's Slurm into $folder" >&2
  rm -rf "$scratch"
  mkdir -p "$scratch/root"
  (cd "$scratch" && apt-get -qq -o "APT::Sandbox::User=$(id -un)" download "${slurm_packages[@]}") >&2 || return 1
  for package in "$scratch"/*.deb; do dpkg-deb --extract "$package" "$scratch/root" || return 1; done
  mv "$scratch/root" "$folder"
  rm -rf "$scratch"
}
