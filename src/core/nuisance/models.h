// Outcome and propensity models.
#pragma once

#include "core/learn/learner.h"
#include "core/model/model.h"
#include "core/nuisance/study.h"

namespace ptcate {

enum class Role : uint8_t { kOutcome, kPropensity };

// The outcome with arms, or the arm as a target.
Sample sample_for(Role role, const Study& study, Units units);

// An outcome model has an output per arm. The default learner's members are its candidates, trained
// on `split.train` and weighted on `split.validation`; other learners give one member, from all
// rows.
Ensemble fit_nuisance(Role role, const Study& study, const Units& units, const Learner& learner,
                      const Holdout& split, Seed seed);

// The default outcome candidates that need no validation rows, in the order of fit_nuisance().
std::vector<Model> fit_self_tuned(const Sample& sample, Seed seed);

}  // namespace ptcate
