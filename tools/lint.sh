#!/usr/bin/env bash
# Runs clang-format, clang-tidy with clang's warnings, and lintr. Generated files are left out.
# g++'s warnings on src come from the build in .ci/run.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mapfile -t sources < <(find src tools -name '*.cpp' ! -name RcppExports.cpp)
mapfile -t headers < <(find src -name '*.h')
flags=(-std=c++17 -DNDEBUG -Isrc -Wall -Wextra -Wpedantic)
while read -r folder; do flags+=(-isystem "$folder"); done < <(
  Rscript -e 'writeLines(c(R.home("include"), file.path(find.package(c("Rcpp", "RcppEigen")), "include")))'
)

echo "== clang-format"
clang-format --dry-run --Werror "${sources[@]}" "${headers[@]}"

echo "== the core includes no R header, and no folder above its own"
layers=(base kernels net model learn decide limit nuisance outcome rule evaluate fit identify study)
for place in "${!layers[@]}"; do
  above=$(IFS='|' && echo "${layers[*]:place+1}")
  if grep -rE "#include (<R|\"convert|\"core/(${above:-none})/)" "src/core/${layers[place]}"; then exit 1; fi
done

echo "== compiler warnings in tools"
for source in tools/*.cpp; do g++ "${flags[@]}" -O2 -Werror -c "$source" -o /dev/null; done

echo "== clang-tidy"
# Most of its time goes on the library's headers, so a folder is read as one unit. The analyser
# follows the includes of a file with this name. Kernels and tools cannot share a unit.
for source in "${sources[@]}"; do
  unit=$(dirname "$source")
  if [[ $unit == */kernels || $unit == tools ]]; then unit=$source; fi
  echo "#include \"$PWD/$source\"  // NOLINT" >>"$scratch/UnifiedSource-${unit//\//-}.cpp"
done
ls -S "$scratch"/UnifiedSource-* |
  xargs -P "$(nproc)" -I {} clang-tidy --quiet --config-file=.clang-tidy {} -- "${flags[@]}" 2>&1 |
  { grep -v 'warnings\? generated' || true; }

# lintr finds the package's own functions in its installed namespace, which needs no compiled code.
echo "== lintr"
mkdir "$scratch/ptcate" "$scratch/library"
cp -r DESCRIPTION R "$scratch/ptcate"
grep -v useDynLib NAMESPACE >"$scratch/ptcate/NAMESPACE"
Rscript -e 'source("inst/scripts/setup.R"); install_lacking(requirements(".", "Imports"))'
R CMD INSTALL --no-byte-compile -l "$scratch/library" "$scratch/ptcate" >"$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
R_LIBS="$scratch/library" Rscript tools/lint.R
