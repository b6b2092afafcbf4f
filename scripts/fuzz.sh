# shellcheck shell=bash disable=SC2154
# Coverage-guided fuzzing. What it finds goes to $build/fuzz/found; copy what is worth keeping into the test's corpus.

run_fuzzers() {
  local folder=$build/fuzz name corpus
  [ $# -gt 0 ] || set -- rtikit backplane schemas reader topology
  CC=clang-19 CXX=clang++-19 configure "$folder" -Dtests=true -Dfuzzers=true -Dmpi=disabled -Dns3=disabled \
    -Doptimization=1 -Db_sanitize=address,undefined -Db_lundef=false -Dcpp_args=-fsanitize=fuzzer-no-link
  for name in "$@"; do
    ninja -C "$folder" "tests/${name}_fuzzer"
    corpus=$(find "$root/tests" -type d -path "*/$name/corpus")
    mkdir -p "$folder/found/$name"
    UBSAN_OPTIONS=halt_on_error=1 "$folder/tests/${name}_fuzzer" -max_total_time="${FUZZ_SECONDS:-60}" -verbosity=0 \
      -print_final_stats=1 -artifact_prefix="$folder/found/$name-" "$folder/found/$name" "$corpus"
  done
}
