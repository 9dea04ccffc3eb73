// Splits the rows into folds, and cross-fits the stand-ins for outcomes that were not seen.
#pragma once

#include "core/fit/fit.h"
#include "core/outcome/outcome.h"

namespace ptcate {

// The change to a study's record that splits its rows, by the settings' seed.
Record fresh_folds(const Study& study, const Settings& settings);

size_t unseen_count(const Study& study, const Outcome& outcome);

// By fold, the models that one split's outcomes have needed so far, for later ones to share.
using FoldModels = std::vector<std::vector<std::unique_ptr<StandIns>>>;

// The change that puts stand-ins in the place of `y`, with each row's `unseen`; none where every
// outcome was seen. Training also needs, for each fold, every row's stand-in and any proposed
// effects by the models without it.
Record stand_ins(const Study& study, const Outcome& outcome, const Settings& settings,
                 bool is_for_training, FoldModels* earlier = nullptr);

// For ascending times, from the models that did not see each row.
std::vector<SurvivalScores> survival_scores(const Study& study, const Outcome& outcome,
                                            const Settings& settings, const Doubles& times);

// For the final model: the `whole_proposal` of effects, by the outcome's models on all rows.
Record whole_proposal(const Study& study, const Outcome& outcome, const Settings& settings);

}  // namespace ptcate
