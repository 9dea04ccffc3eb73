// Who takes the treatment, with and without the offer.
#pragma once

#include "core/nuisance/first_stage.h"

namespace ptcate {

// Keeps every row's weight positive.
constexpr double kLeastCompliance = 1e-3;

// The study with what was taken as its outcome.
Study uptake_study(const Study& study);

// The default learner of that outcome, and no other.
FirstStageSettings uptake_learners();

// An output per arm. Where all rows of an arm did the same, that arm's is exact.
Ensemble fit_uptake(const Study& whole, const Units& units, const Holdout& split, Seed seed);

// By arm.
Outputs predict_uptake(const Ensemble& model, const Table& covariates, const Rows& rows);

// The share of compliers among rows like each. It is above 0, since nobody defies the offer.
Doubles compliance_of(const Outputs& uptake);

}  // namespace ptcate
