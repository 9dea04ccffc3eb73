// What a fit reports without its rows.
#pragma once

#include "core/evaluate/average_effect.h"
#include "core/evaluate/verdict.h"
#include "core/identify/identification.h"

namespace ptcate {

struct Results {
  JudgedValues values;  // at every gamma
  Judgement judgement;  // of the selected one
  std::vector<std::pair<std::string, std::vector<AverageEffect>>>
      effects;  // by target and treatment
};

Results results_of(const Record& rows, const Stakes& stakes);

// Of the selected gamma alone.
Judgement judgement_of(const Record& rows, const Stakes& stakes);

// By treatment.
std::vector<AverageEffect> average_effects(const Record& rows, const std::string& target);

}  // namespace ptcate
