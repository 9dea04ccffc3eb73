// What a fit reports without its rows.
#pragma once

#include "core/evaluate/average_effect.h"
#include "core/evaluate/balance.h"
#include "core/study/answer.h"

namespace ptcate {

struct Results {
  JudgedValues values;  // at every gamma
  Judgement judgement;  // of the selected one
  std::vector<std::pair<std::string, std::vector<AverageEffect>>>
      effects;  // by target and treatment
  std::optional<Answer> answer;
  // By target, over all treatments: what weighting leaves large or, in a trial, beyond chance.
  std::vector<std::pair<std::string, std::vector<Imbalance>>> imbalance;
};

Results results_of(const Record& rows, const TrainedFit& trained);

// All that the rows alone can give, which leaves out the answer and the imbalance.
Results results_of(const Record& rows, const Stakes& stakes);

// Of the selected gamma alone.
Judgement judgement_of(const Record& rows, const Study& study);

// By treatment.
std::vector<AverageEffect> average_effects(const Record& rows, const std::string& target);

}  // namespace ptcate
