// The whole method. Each fold runs both stages, and chooses its gamma, without its own rows, which
// then score it. The final model is fitted on all rows from the folds' cross-fitted estimates.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/nuisance/averaged_effects.h"
#include "core/rule/path.h"

namespace ptcate {

struct Settings {
  FirstStageSettings first;
  RuleSettings second;
  size_t folds = 5;
  size_t most_rows = 1000000;  // that a model is tuned on
  std::optional<size_t> fixed_gamma;
  Seed seed;
};

struct FoldFit {
  Nuisances nuisances;
  Path path;
};

// All rows if there is one fold.
Rows training_rows(const Study& study, const Settings& settings, size_t fold);

// For each fold, the places in `rows` that belong to it.
std::vector<Rows> places_by_fold(const Study& study, const Rows& rows, size_t folds);

// Each row's estimates from its own fold's first stage, which did not see it.
Estimates out_of_fold_estimates(const Study& study, const std::vector<FoldFit>& folds,
                                const Rows& rows);

// The first stage without the rows of one fold.
struct FoldStart {
  Seed seed;
  Units units;
  Holdout split;
  Nuisances nuisances;

  FoldStart(const Study& study, const Settings& settings, size_t fold);
  // For the `units`.
  Estimates estimates(const Study& study, const Settings& settings, size_t fold) const;
};

// The second stage, for any target. A fold's reports one unit of work, and the final one two.
Path fold_path(const Study& study, const Settings& settings, const Target& target, Seed seed);
Path final_path(const Study& study, const Settings& settings, const std::vector<FoldFit>& folds,
                const Target& target);

// The rows that the final model is fitted on.
Units final_units(const Study& study, const Settings& settings);

// Depends on nothing but its arguments, so it can run in any process. With one fold, it trains on
// all rows. Reports two units of work.
FoldFit fit_fold(const Study& whole, const Settings& settings, size_t fold);

// What the final pseudo-outcome is made of.
struct FinalStart {
  Units units;
  Estimates estimates;
  Candidates candidates;
};

FinalStart final_start(const Study& study, const Settings& settings,
                       const std::vector<FoldFit>& folds);

// The first stage alone, cross-fitted, for scoring rows that no stored model can predict. Leaves
// out what is neither supplied nor has a learner.
Estimates cross_fit_nuisances(const Study& study, const Settings& settings);

}  // namespace ptcate
