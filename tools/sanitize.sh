#!/usr/bin/env bash
# Runs the job runner under ThreadSanitizer, and the tests under AddressSanitizer and
# UndefinedBehaviorSanitizer: all of them on this machine's widest instruction set, and those of the
# kernels on the others. An argument picks the test files for the widest. Needs Linux and g++.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

g++ -std=c++17 -O1 -g -fsanitize=thread -pthread -Isrc tools/check-jobs.cpp src/core/base/jobs.cpp -o "$scratch/jobs"
"$scratch/jobs"

sanitizers="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
cat >"$scratch/Makevars" <<EOF
CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS $sanitizers
LDFLAGS = $sanitizers
EOF
mkdir "$scratch/library" "$scratch/ptcate"
cp -r DESCRIPTION LICENSE NAMESPACE R src "$scratch/ptcate"
R_MAKEVARS_USER="$scratch/Makevars" MAKEFLAGS="-j$(nproc)" \
  R CMD INSTALL --preclean --no-test-load -l "$scratch/library" "$scratch/ptcate" >"$scratch/log" 2>&1 ||
  { cat "$scratch/log"; exit 1; }

# R itself is not instrumented, so the runtime is preloaded; R does not free its memory at exit.
sanitized() {
  LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0 R_LIBS="$scratch/library" NOT_CRAN=true Rscript -e "$1"
}
filter=${1:-.}
for set in avx512 avx2 baseline; do
  export PTCATE_SIMD=$set
  [ "$(sanitized 'cat(ptcate::ptcate_info()$instruction_set)')" = $set ] || continue
  echo "== $set"
  sanitized "testthat::test_dir('tests/testthat', '$filter', 'summary', package = 'ptcate', load_package = 'installed')"
  filter='fit-kernels|fit-learners'
done
