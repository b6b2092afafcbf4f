#!/usr/bin/env bash
# Fuzzes the backplane's decoders for SECONDS (60), after `./dev build`. Needs clang-19 and libclang-rt-19-dev.
# New inputs go to build/fuzz-backplane/; copy those worth keeping into corpus/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../../.."

mkdir -p build/fuzz-backplane/corpus
clang++-19 -std=c++20 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -Ibackplane/{include,internal,src} -Irtikit/include -Ischemas/{include,input/include} \
  tests/backplane/fuzz/message_fuzzer.cpp backplane/src/{exporter,importer,ip_bytes,layout,status}.cpp \
  backplane/src/{consensus,manifest,registry}.cpp build/backplane/standard_manifests.cpp \
  build/schemas/input/libdsb-input.a -lfmt -o build/fuzz-backplane/fuzzer
exec build/fuzz-backplane/fuzzer -max_total_time="${1:-60}" -max_len=512 -artifact_prefix=build/fuzz-backplane/ \
  build/fuzz-backplane/corpus tests/backplane/fuzz/corpus
