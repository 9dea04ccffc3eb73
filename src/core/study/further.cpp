#include "core/study/further.h"

#include "core/study/results.h"

namespace ptcate {

Record in_place_of_main(const Record& further) {
  Record change;
  for (const char* name : {"mu", "unseen", "recorded", "y_by_fold", "proposal", "also"})
    change.add(name, {});
  change.set_all(further);
  return change;
}

Stakes further_stakes(const Stakes& main) {
  static constexpr double kFree = 0;
  Stakes stakes = main;
  stakes.cost.assign(main.treatments(), {&kFree, 1});
  stakes.direction = 1;
  return stakes;
}

Settings further_settings(Settings main, const FoldRunner& runner) {
  // The user's own predictions are of the main outcome.
  if (!main.first.outcome && !runner.has_learner(Role::kOutcome))
    main.first.outcome.emplace().kind = "auto";
  main.first.pseudo_outcome = PseudoOutcome::kAuto;
  main.second.effect = {};
  main.second.effect.kind = "mlp";
  main.second.gammas = {0};
  main.second.needs_alpha = false;
  main.fixed_gamma = 0;
  return main;
}

std::vector<FurtherResults> further_results(const Record& rows, const Stakes& stakes) {
  const Identification& identification = identification_of(rows);
  const LearnedRules rules(rows);
  std::vector<FurtherResults> all;
  for (const Record::Part& further : rows["also"].parts()) {
    Record own = rows;
    own.set_all(in_place_of_main(further.record));
    FurtherResults& results = all.emplace_back();
    results.values = rule_values(identification.scores(own), further_stakes(stakes), rules,
                                 first_rows(rules.choices.size()));
    for (const std::string& target : identification.targets())
      results.effects.emplace_back(target, average_effects(own, target));
  }
  return all;
}

}  // namespace ptcate
