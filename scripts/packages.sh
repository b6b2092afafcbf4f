# shellcheck shell=bash disable=SC2034
# The Debian packages that `dev` needs, and how it gets them.

build_packages=(g++ meson ninja-build pkg-config python3 libasio-dev nlohmann-json3-dev libfmt-dev libcli11-dev
  libvalijson-dev libmetis-dev libpugixml-dev libsodium-dev libjs-chart.js)
test_packages=(git xz-utils libgtest-dev libgmock-dev libbenchmark-dev python3-pytest python3-pytest-xdist libopenmpi-dev
  openmpi-bin libmpich-dev mpich libns3-dev tshark iproute2 chromium python3-mesonpy python3-pip python3-venv ccache)
simulator_packages=(liblwip-dev ns2 tcl-dev libotcl1-dev libtclcl1-dev sumo)
# With DSB_FULL_BUILDS=1. The first are unpacked and not installed: see slurm.sh.
slurm_packages=(slurmctld slurmd slurm-client slurm-wlm-basic-plugins munge)
slurm_libraries=(libmunge2 libhwloc15 libnuma1 liblz4-1 libpam0g)
fuzz_packages=(clang-19 libclang-rt-19-dev)
lint_packages=(clang-format-19 clang-tidy-19 flake8 mypy shellcheck)

# need_if_packaged PACKAGE: for one that some releases of Debian lack. The tests that use it are then skipped.
need_if_packaged() {
  if apt-cache show "$1" 2>/dev/null | grep -c '^Version:' >/dev/null; then
    need "$1"
  else
    echo "dev: there is no package $1 here" >&2
  fi
}

# need PACKAGE...
need() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "dev: this is not Debian, so nothing is installed for you. You need the equivalents of: $*" >&2
    return 0
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "dev: installing the missing Debian packages: ${missing[*]}" >&2
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2 || echo "dev: could not refresh the package lists; trying with the old ones" >&2
  if ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=120 install -y -qq --no-install-recommends "${missing[@]}" >/dev/null; then
    echo "dev: could not install them. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
}
