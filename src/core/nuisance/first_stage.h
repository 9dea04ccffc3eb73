// The first stage: the outcome and propensity models, and their predictions.
#pragma once

#include <array>

#include "core/learn/shared/learner.h"
#include "core/nuisance/pseudo_outcomes.h"
#include "core/nuisance/study.h"

namespace ptcate {

struct FirstStageSettings {
  // None where predictions are supplied. An outcome learner beside supplied predictions only
  // proposes effects.
  std::optional<Learner> outcome, propensity;
  PseudoOutcome pseudo_outcome = PseudoOutcome::kAuto;
  double clip = 0.01;  // the least propensity that is divided by

  bool stacks_outcome() const { return outcome && outcome->kind == "auto"; }
};

// An ensemble is empty where no model was fitted. Each has an output per arm.
struct Nuisances {
  Ensemble outcome, propensity;
  Ensemble uptake{};  // where an arm only offers the treatment
};

// Predictions for a list of rows.
struct Estimates {
  Outputs mu, propensity;  // by arm; propensities are not clipped
  // By candidate, then by treatment. A study's own proposal comes last.
  std::vector<Outputs> effects;
  bool has_curve = false;  // whether a candidate starts from a curve of one score

  Comparison comparison(const Study& study, size_t row, size_t place, size_t arm,
                        double clip) const;
  // Copies `part` to the given places, among `size` in all.
  void fill(const Estimates& part, const Rows& places, size_t size);
};

// Each arm's outcome less the control's.
Outputs effects_of(const Outputs& mu);

Nuisances fit_nuisances(const Study& study, const Units& units, const FirstStageSettings& settings,
                        const Holdout& split, Seed seed);

// The last arms that need a model: of two chances, one gives the other.
inline size_t modelled_arms(size_t arms) { return arms == 2 ? 1 : arms; }

// From the chance of each of those against the rest.
Outputs summing_to_one(Outputs chances);
Outputs predict_propensity(const Ensemble& models, size_t arms, const Table& table,
                           const Rows& rows);

// Supplied predictions are read from the column of `fold`.
Estimates estimate(const Nuisances& models, const Study& study, const Rows& rows, size_t fold);

// The inner cross-fit, which estimates each half of the training rows from the other.
std::array<Holdout, 2> halves(const Units& units, Seed seed);

// Estimates for the rows that `models` were trained on. Learners that a user names may overfit, so
// theirs are cross-fitted again within these rows.
Estimates estimate_within(const Nuisances& models, const Study& study, const Units& units,
                          const FirstStageSettings& settings, size_t fold, Seed seed);

}  // namespace ptcate
