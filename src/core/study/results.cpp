#include "core/study/results.h"

namespace ptcate {

Results results_of(const Record& rows, const Stakes& stakes) {
  const Identification& identification = identification_of(rows);
  const LearnedRules rules(rows);
  Results results;
  results.values =
      judged_values(identification.scores(rows), stakes, rules, first_rows(rules.choices.size()));
  results.judgement = judge(results.values, rules.selected);
  for (const std::string& target : identification.targets())
    results.effects.emplace_back(target, average_effects(rows, target));
  return results;
}

Judgement judgement_of(const Record& rows, const Stakes& stakes) {
  const LearnedRules rules(rows);
  const Rows selected{static_cast<uint32_t>(rules.selected)};
  return judge(judged_values(identification_of(rows).scores(rows), stakes, rules, selected), 0);
}

std::vector<AverageEffect> average_effects(const Record& rows, const std::string& target) {
  std::vector<AverageEffect> effects(rows["cost"].parts().size());
  run_jobs(effects.size(), [&](size_t j) {
    effects[j] = average_effect(identification_of(rows).contrast(rows, j + 1, target));
    effects[j].clusters = {};
  });
  return effects;
}

}  // namespace ptcate
