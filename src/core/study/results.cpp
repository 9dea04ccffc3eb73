#include "core/study/results.h"

#include "core/evaluate/groups.h"
#include "core/learn/shared/binning.h"

namespace ptcate {
namespace {

constexpr size_t kBinnedRows = 2000;
// A sound trial is suspected once in this many.
constexpr double kTrialLevel = 0.001;

void judge_into(Results& results, const Record& rows, const Stakes& stakes,
                std::optional<size_t> modifiers) {
  const LearnedRules rules(rows);
  results.values = judged_values(identification_of(rows).scores(rows), stakes, rules,
                                 first_rows(rules.choices.size()), modifiers);
  results.judgement = judge(results.values, rules.selected);
}

void add_target(Results& results, const Record& rows, const std::string& target, const Study& study,
                const Terms& lines) {
  // Where the chances were given, any imbalance over all rows belies them.
  const bool is_declared = !study.propensity.empty() && results.effects.empty();
  std::vector<AverageEffect> effects(study.stakes.treatments());
  const double level =
      (is_declared ? kTrialLevel : 1 - kUsualLevel) / static_cast<double>(effects.size());
  std::vector<std::vector<Imbalance>> found(effects.size());
  run_jobs(effects.size(), [&](size_t j) {
    const Contrast contrast = identification_of(rows).contrast(rows, j + 1, target);
    effects[j] = average_effect(contrast);
    effects[j].clusters = {};
    if (!is_declared && !study.propensity.empty()) return;
    found[j] = imbalances(contrast, study.covariates, lines, is_declared, level);
  });
  std::vector<Imbalance> all;
  for (const std::vector<Imbalance>& own : found) all.insert(all.end(), own.begin(), own.end());
  results.effects.emplace_back(target, std::move(effects));
  results.imbalance.emplace_back(target, std::move(all));
}

}  // namespace

Results results_of(const Record& rows, const TrainedFit& trained) {
  const Study& study = trained.study;
  const Identification& identification = identification_of(rows);
  Results results;
  judge_into(results, rows, study.stakes, study.modifiers.columns.size());
  const Terms lines = plain_terms(
      bin_covariates(study.covariates, spaced_rows(study.size(), kBinnedRows)), Shape::kLinear);
  for (const std::string& target : identification.targets())
    add_target(results, rows, target, study, lines);

  Scores scores = identification.scores(rows);
  std::optional<Group> supported;
  if (results.judgement.scope == Scope::kSupported) {
    supported.emplace(scores.sampling, [&](size_t i) { return scores.is_supported(i); });
    scores.sampling = supported->sampling();
  }
  results.answer = answer_of(rows, trained, scores, results.values, results.judgement, lines);
  return results;
}

Results results_of(const Record& rows, const Stakes& stakes) {
  Results results;
  judge_into(results, rows, stakes, std::nullopt);
  for (const std::string& target : identification_of(rows).targets())
    results.effects.emplace_back(target, average_effects(rows, target));
  return results;
}

Judgement judgement_of(const Record& rows, const Study& study) {
  const LearnedRules rules(rows);
  const Rows selected{static_cast<uint32_t>(rules.selected)};
  return judge(judged_values(identification_of(rows).scores(rows), study.stakes, rules, selected,
                             study.modifiers.columns.size()),
               0);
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
