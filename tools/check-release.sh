#!/usr/bin/env bash
# What to run before a release. Needs pandoc, qpdf, clang, remotes, every suggested package, and what
# check-kernels.sh lists. Arguments name the parts to run.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export MAKEFLAGS="-j$(nproc)"

# Runs the README's example with the package from the given library.
run_readme() {
  awk '/^```/ { inside = !inside && $0 == "```r" && !blocks++; next } inside' "$root/README.md" >"$scratch/readme.R"
  (cd "$scratch" && R_LIBS=$1 Rscript -e "stopifnot(startsWith(find.package('ptcate'), '$1')); source('readme.R', print.eval = TRUE)") | grep Verdict
}

# The checks that need no network.
cran() {
  (cd "$scratch" && R CMD build "$root" &&
    _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false R CMD check --as-cran --no-manual ptcate_*.tar.gz)
  if grep -E '(WARNING|ERROR)$' "$scratch/ptcate.Rcheck/00check.log"; then exit 1; fi
  run_readme "$scratch/ptcate.Rcheck"
  local vignettes=(vignettes/*.Rmd)
  R_LIBS="$scratch/ptcate.Rcheck" Rscript -e "stopifnot(nrow(vignette(package = 'ptcate')\$results) == ${#vignettes[@]})"
}

from_git() {
  mkdir "$scratch/git"
  Rscript -e "remotes::install_git('file://$root', git = 'external', upgrade = 'never', force = TRUE, quiet = TRUE, lib = '$scratch/git')"
  run_readme "$scratch/git"
}

with_clang() {
  echo 'CXX17 = clang++' >"$scratch/Makevars"
  R_MAKEVARS_USER="$scratch/Makevars" Rscript inst/scripts/test.R | tail -n 30
}

# The README's commands in turn, from only the packages that come with R and no kept build. Needs
# CRAN.
from_nothing() {
  local library=$scratch/empty start
  mkdir "$library"
  for command in demo test; do
    start=$SECONDS
    # Debian's site environment file would add its own libraries.
    (cd "$scratch" && R_ENVIRON=/dev/null R_LIBS='' R_LIBS_SITE=$library R_LIBS_USER=$library \
      R_USER_CACHE_DIR=$scratch/cache Rscript "$root/inst/scripts/$command.R" 2>&1 | tail -n 30)
    echo "$command.R took $((SECONDS - start)) s."
  done
}

cross() {
  local eigen
  eigen=$(Rscript -e 'cat(system.file("include", package = "RcppEigen"))')
  for compiler in aarch64-linux-gnu-g++ x86_64-w64-mingw32-g++-posix; do
    find src/core -name '*.cpp' | xargs -P "$(nproc)" -I {} \
      $compiler -std=c++17 -O2 -Wall -Wextra -Werror -DNDEBUG -Isrc -isystem "$eigen" -c {} -o /dev/null
    echo "The core compiles with $compiler."
  done
}

kernels() { tools/check-kernels.sh; }

for part in ${@:-cran from_git from_nothing with_clang cross kernels}; do "$part"; done
