# shellcheck shell=bash disable=SC2154
# The tests, linters and sanitizers. Each leaves JUnit files in $build/checks, and ends by counting them.

# count KIND: prints the closing line, and fails if anything did.
count() { "$python" "$root/scripts/count_results.py" "$build/checks/$1"-*.xml; }

begin_checks() {
  mkdir -p "$build/checks"
  rm -f "$build/checks/$1"-*.xml
  cd "$root" || exit
}

# check NAME COMMAND...: runs a command as one test case.
check() {
  local name=$1 failure=''
  shift
  echo "== $name"
  "$@" || failure='<failure/>'
  echo "<testsuite><testcase name=\"$name\">$failure</testcase></testsuite>" >"$build/checks/$name.xml"
}

# unit_tests NAME FOLDER [TEST]...
unit_tests() {
  local name=$1 folder=$2
  shift 2
  rm -f "$folder/meson-logs/testlog.junit.xml"
  check "$name" meson test -C "$folder" --no-rebuild --print-errorlogs "$@"
  cp "$folder/meson-logs/testlog.junit.xml" "$build/checks/$name-cases.xml" || true
}

run_tests() {
  begin_checks test
  [ $# -gt 0 ] || unit_tests test-units "$build"
  check test-programs "$python" -m pytest -q -n 2 --junitxml="$build/checks/test-programs-cases.xml" "$@"
  count test
}

# each_source PATTERN... -- COMMAND...
each_source() {
  local patterns=()
  while [ "$1" != -- ]; do
    patterns+=(-o -name "$1")
    shift
  done
  shift
  find . \( -name 'build*' -o -name .git \) -type d -prune -o -type f \( -false "${patterns[@]}" \) -print0 |
    xargs -0 "$@"
}

tidy() {
  local patterns
  patterns=$("$python" scripts/tidy_units.py "$build") &&
    xargs -d '\n' run-clang-tidy-19 -p "$build" -quiet -j "$(nproc)" -config-file .clang-tidy <<<"$patterns"
}

run_linters() {
  begin_checks lint
  check lint-clang-format each_source '*.cpp' '*.hpp' '*.cc' '*.c' '*.h' -- clang-format-19 --dry-run --Werror
  check lint-flake8 "$python" -m flake8
  check lint-mypy "$python" -m mypy --cache-dir "$build/mypy"
  check lint-shellcheck shellcheck --external-sources dev .ci/run scripts/*.sh examples/slurm/run.sbatch
  check lint-clang-tidy tidy
  count lint
}

run_sanitizers() {
  local folder=$build/sanitized name targets=() names=(rtikit backplane kernel link ip transport wired)
  begin_checks sanitize
  for name in "${names[@]}"; do targets+=("tests/${name}_test"); done
  configure "$folder" -Dtests=true -Dwerror=true -Dmpi=disabled -Dns3=disabled -Dlwip=disabled \
    -Doptimization=0 -Db_sanitize=address,undefined
  ninja -C "$folder" "${targets[@]}"
  UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 unit_tests sanitize-units "$folder" "${names[@]}"
  count sanitize
}
