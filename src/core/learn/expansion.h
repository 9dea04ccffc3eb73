// The stepwise learner for clear structure, then the additive one for what it leaves.
#pragma once

#include "core/learn/stepwise.h"

namespace ptcate {

// For a sample without arms. Needs no validation rows.
Model fit_expansion(const Sample& sample, const Profile& profile, const StepwiseSettings& settings,
                    Seed seed);

}  // namespace ptcate
