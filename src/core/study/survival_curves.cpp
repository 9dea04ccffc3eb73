#include "core/study/survival_curves.h"

#include "core/evaluate/rule_values.h"
#include "core/identify/identification.h"
#include "core/study/completion.h"

namespace ptcate {
namespace {

// Each time is estimated alone, so a curve can rise or leave [0, 1] by chance. Pools neighbours
// until it falls from 1.
void make_falling(Doubles& curve) {
  struct Run {
    double mean;
    size_t count;
  };
  std::vector<Run> runs{{1, 1}};
  for (const double value : curve) {
    Run run{value, 1};
    for (; !runs.empty() && runs.back().mean < run.mean; runs.pop_back()) {
      run.count += runs.back().count;
      run.mean += (runs.back().mean - run.mean) * static_cast<double>(runs.back().count) /
                  static_cast<double>(run.count);
    }
    runs.push_back(run);
  }
  curve.clear();
  for (const Run& run : runs) curve.insert(curve.end(), run.count, std::clamp(run.mean, 0.0, 1.0));
  curve.erase(curve.begin());
}

}  // namespace

std::vector<Curve> survival_curves(const Study& study, const Settings& settings,
                                   const Doubles& times) {
  const double nothing = 0;
  const Stakes free{std::vector(study.arms - 1, PerRow<double>(&nothing, 1)), 1, {}};
  const LearnedRules rules(study.record);
  const Outputs blankets = blanket_shares({}, free);
  std::vector<Policy> policies{Policy::learned(rules, rules.selected)};
  for (const Doubles& shares : blankets) policies.push_back(Policy::lottery(shares));

  std::vector<Curve> curves(policies.size());
  const std::unique_ptr<Outcome> outcome = outcome_from(study.record["outcome"], study.size());
  Record rows = study.record;
  for (SurvivalScores& at :
       survival_scores(study.with(fresh_folds(study, settings)), *outcome, settings, times)) {
    rows.set("y", Record(std::move(at.y)));
    rows.set("mu", Record(std::move(at.mu)));
    const std::vector<PolicyValue> values =
        policy_values(identification_of(rows).scores(rows), free, policies, {});
    for (size_t rule = 0; rule < curves.size(); ++rule) {
      const Interval interval = interval_of(values[rule].value);
      curves[rule].chance.push_back(values[rule].value.value);
      curves[rule].std_error.push_back(values[rule].value.std_error);
      curves[rule].low.push_back(interval.low);
      curves[rule].high.push_back(interval.high);
    }
  }
  for (Curve& curve : curves) {
    for (Doubles* column : {&curve.chance, &curve.low, &curve.high}) make_falling(*column);
  }
  return curves;
}

}  // namespace ptcate
