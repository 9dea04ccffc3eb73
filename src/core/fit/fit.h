// The whole method. Each fold runs both stages, and chooses its gamma, without its own rows, which
// then score it. The final model is fitted on all rows from the folds' cross-fitted estimates.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/nuisance/first_stage.h"
#include "core/retarget/path.h"

namespace ptcate {

struct Settings {
  FirstStageSettings first;
  RetargetSettings second;
  size_t folds = 5;
  size_t most_rows = 1000000;  // that a model is tuned on
  std::optional<size_t> fixed_gamma;
  Seed seed;
};

struct FoldFit {
  Nuisances nuisances;
  Path path;
};

// Depends on nothing but its arguments, so it can run in any process. With one fold, it trains on
// all rows. Reports two units of work.
FoldFit fit_fold(const Study& study, const Settings& settings, size_t fold);

// Reports two units of work.
Path fit_final(const Study& study, const Settings& settings, const std::vector<FoldFit>& folds);

// The first stage alone, cross-fitted, for scoring rows that no stored model can predict.
Estimates cross_fit_nuisances(const Study& study, const Settings& settings);

// Arrays of the caller's, with one value per row.
struct RowResults {
  double* mu0;
  double* mu1;
  double* propensity;
  std::vector<double*> effects;  // per gamma; the selected one's holds each fold's own choice
  double* instability;           // see policy_values()
};

// Fills `out` from the models that did not see each row.
void score_rows(const Study& study, const std::vector<FoldFit>& folds, const Path& final_path,
                const RowResults& out);

}  // namespace ptcate
