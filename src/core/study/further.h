// Further outcomes, which the rule does not aim at. The record's `also` has a part for each, with
// its own `y`, `is_binary` and `outcome`, and after a fit its own predictions.
#pragma once

#include "core/evaluate/average_effect.h"
#include "core/evaluate/rule_values.h"
#include "core/study/fold_runner.h"

namespace ptcate {

// The change to a record that puts a further outcome in the place of the main one.
Record in_place_of_main(const Record& further);

// Such an outcome has no cost, and its gains are increases. It borrows the limits.
Stakes further_stakes(const Stakes& main);

// Each fold's first stage, and a flexible model of the effects, which is all that a limit needs.
Settings further_settings(Settings main, const FoldRunner& runner);

struct FurtherResults {
  RuleValues values;  // of the main outcome's rules
  std::vector<std::pair<std::string, std::vector<AverageEffect>>>
      effects;  // by target and treatment
};

// For each further outcome of a table of scores.
std::vector<FurtherResults> further_results(const Record& rows, const Stakes& stakes);

}  // namespace ptcate
