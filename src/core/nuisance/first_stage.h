// The first stage: nuisance models, their predictions, and the target that the second stage fits.
#pragma once

#include "core/nuisance/models.h"
#include "core/nuisance/pseudo_outcomes.h"

namespace ptcate {

struct FirstStageSettings {
  Learner outcome, propensity;
  PseudoOutcome pseudo_outcome = PseudoOutcome::kAuto;
  double clip = 0.01;  // propensities are kept this far from 0 and 1
};

// An ensemble is empty where predictions are supplied.
struct Nuisances {
  Ensemble outcome, propensity;
};

// Predictions for a list of rows. Propensities are not yet clipped.
struct Estimates {
  Doubles mu0, mu1, propensity;
  std::vector<Doubles> effects;  // mu1 - mu0 by each outcome candidate

  Observation observation(const Study& study, size_t row, size_t place, double clip) const;
  // Copies `part` to the given places, among `size` in all.
  void fill(const Estimates& part, const Rows& places, size_t size);
};

Nuisances fit_nuisances(const Study& study, const Units& units, const FirstStageSettings& settings,
                        const Holdout& split, Seed seed);

// Supplied predictions are read from the column of `fold`.
Estimates estimate(const Nuisances& models, const Study& study, const Rows& rows, size_t fold);

// Estimates for the rows that `models` were trained on. Learners that a user names may overfit, so
// theirs are cross-fitted again within these rows.
Estimates estimate_within(const Nuisances& models, const Study& study, const Units& units,
                          const FirstStageSettings& settings, size_t fold, Seed seed);

// What the second stage fits.
struct Target {
  Units units;  // without arms
  Doubles values;
  double resolution = 0;   // about the standard error of the average effect
  bool is_smooth = false;  // a function of the covariates, without noise
};

// `honest` lists the places where the estimates come from models that were not trained there.
// `final_effects` are the candidates to use once their weights are known.
Target second_stage_target(const Study& study, const Units& units, const Estimates& estimates,
                           const Rows& honest, const std::vector<Doubles>& final_effects,
                           const FirstStageSettings& settings, Seed seed);

}  // namespace ptcate
