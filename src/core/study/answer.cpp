#include "core/study/answer.h"

#include "core/evaluate/calibration.h"
#include "core/evaluate/heterogeneity.h"

namespace ptcate {
namespace {

constexpr size_t kAnswerRows = 2000;
constexpr size_t kMostNamed = 3;
// The risk is one more look at the same rows, and its model is shared between folds.
constexpr double kRiskLevel = 0.01;
constexpr double kDeterminedShare = 0.9;
// Folds also differ by their own random draws, which do not grow as a sample's error does.
constexpr double kSampledShare = 0.7;

// Some of the rows that the verdict rests on, with their weights.
struct Glimpse {
  Rows rows;
  Doubles weight;

  Glimpse(const Scores& scores, Scope scope) {
    for (size_t i = 0; i < scores.sampling.rows; ++i) {
      if (scope != Scope::kSupported || scores.is_supported(i)) rows.push_back(i);
    }
    rows = pick(rows, spaced_rows(rows.size(), kAnswerRows));
    weight = values_at(scores.sampling.weight, rows);
  }

  template <typename Values>
  double mean(const Values& value) const {
    return Sampling{rows.size(), {weight.data(), weight.size()}, {}}.mean(value);
  }

  Interval middle(const Doubles& values) const {
    Rows order = first_rows(values.size());
    std::sort(order.begin(), order.end(),
              [&](uint32_t a, uint32_t b) { return values[a] < values[b]; });
    const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
    Interval range{};
    double below = 0;
    for (const uint32_t at : order) {
      if (below <= 0.05 * total) range.low = values[at];
      if (below <= 0.95 * total) range.high = values[at];
      below += weight[at];
    }
    return range;
  }
};

// Each treatment gets the test of calibration(), and they are joined by Simes's rule.
Variation variation_of(const Record& rows, const TrainedFit& trained, const Scores& scores,
                       const LearnedRules& rules) {
  std::vector<Variation> each(scores.arms() - 1);
  const auto count = static_cast<double>(each.size());
  run_jobs(each.size(), [&](size_t j) {
    const Exposures exposures = identification_of(rows).exposures(rows, j + 1);
    const CovariateTest test = screen_covariates(exposures, trained.study.modifiers, trained.seed);
    each[j].treatment = j;
    each[j].p_value = test.p_value;
    for (const Lead& lead : test.leads) {
      if (lead.p_value < 1 - kUsualLevel && each[j].columns.size() < kMostNamed)
        each[j].columns.push_back(lead.column);
    }
    // With one fold, the models have seen the rows that would test them.
    if (trained.folds.size() == 1) return;
    const double by_model =
        slope_p(calibration_slope(exposures, rules.effects[rules.selected][j], rules.fold, true));
    if (!std::isnan(by_model)) each[j].p_value = combined_p(test.p_value, by_model);
    const Estimate with_risk = calibration_slope(exposures, scores.plug_in[0], rules.fold, false);
    each[j].with_risk = count * two_sided_p(with_risk) < kRiskLevel;
  });
  std::stable_sort(each.begin(), each.end(),
                   [](const Variation& a, const Variation& b) { return a.p_value < b.p_value; });
  Variation clearest = each[0];
  clearest.p_value = 1;
  for (size_t rank = 0; rank < each.size(); ++rank) {
    clearest.p_value =
        std::min(clearest.p_value, each[rank].p_value * count / static_cast<double>(rank + 1));
  }
  if (!clearest.is_clear()) clearest.columns.clear();
  return clearest;
}

// Where a limit binds, rows tie with its toll and have no margin to cross. So it is the folds'
// disagreement that is enlarged, up to that of two lotteries.
double stability_under_tolls(const TrainedFit& trained, const Glimpse& glimpse, double stretch) {
  const Study& study = trained.study;
  const auto choices_of = [&](const Path& path) {
    const PathPoint& point = path.points[trained.path.selected];
    return point.choices(predict(point.effect, study.modifiers, glimpse.rows), study, glimpse.rows);
  };
  const Choices own = choices_of(trained.path);
  double missed = 0;
  for (const FoldFit& fold : trained.folds) {
    const Choices theirs = choices_of(fold.path);
    missed += glimpse.mean([&](size_t at) { return theirs[at] == own[at] ? 0 : 1; }) /
              static_cast<double>(trained.folds.size());
  }
  double by_chance = 0;
  for (size_t arm = 0; arm < study.arms; ++arm)
    by_chance += square(glimpse.mean([&](size_t at) { return own[at] == arm ? 1 : 0; }));
  return std::min(1 - missed, std::max(1 - stretch * missed, by_chance));
}

// Of K folds, each strays from their mean by 1 / (K - 1) of a sample's variance, and another sample
// differs from this one by twice that variance. So each fold's deviation, enlarged and with either
// sign, stands for another sample's.
double stability_of(const TrainedFit& trained, const Glimpse& glimpse) {
  const auto folds = static_cast<double>(trained.folds.size());
  if (trained.folds.size() == 1) return std::nan("");
  const double stretch = std::sqrt(2 * kSampledShare * (folds - 1));
  const Doubles& tolls = trained.path.points[trained.path.selected].tolls.multipliers;
  if (std::any_of(tolls.begin(), tolls.end(), [](double toll) { return toll > 0; }))
    return stability_under_tolls(trained, glimpse, stretch);
  const auto benefits_of = [&](const Path& path) {
    const PathPoint& point = path.points[trained.path.selected];
    const Study& study = trained.study;
    return point.offers(predict(point.effect, study.modifiers, glimpse.rows), study, glimpse.rows)
        .net(point.tolls.multipliers);
  };
  const Outputs own = benefits_of(trained.path);
  const Choices choices = best_arms(own);
  std::vector<Outputs> each;
  Outputs centre(own.size(), Doubles(choices.size()));
  for (const FoldFit& fold : trained.folds) {
    each.push_back(benefits_of(fold.path));
    for (size_t j = 0; j < own.size(); ++j)
      kernels().add_scaled_double(each.back()[j].data(), 1 / folds, choices.size(),
                                  centre[j].data());
  }
  return glimpse.mean([&](size_t at) {
    double kept = 0;
    for (const Outputs& fold : each) {
      for (const double step : {-stretch, stretch}) {
        const auto benefit = [&](size_t j) {
          return own[j][at] + step * (fold[j][at] - centre[j][at]);
        };
        kept += best_arm(own.size(), benefit) == choices[at] ? 1 : 0;
      }
    }
    return kept / (2 * folds);
  });
}

Determination determination_of(const Table& covariates, const Terms& lines, const Scores& scores,
                               const Glimpse& glimpse) {
  const Rows& rows = glimpse.rows;
  Doubles sums(scores.arms());
  Doubles counts = sums;
  for (const uint32_t i : rows) {
    sums[scores.arm[i]] += scores.observed[i];
    ++counts[scores.arm[i]];
  }
  Doubles centred;
  double total = 0;
  double left = 0;
  for (const uint32_t i : rows) {
    const int32_t arm = scores.arm[i];
    total += square(centred.emplace_back(scores.observed[i] - sums[arm] / counts[arm]));
    left += square(scores.observed[i] - scores.plug_in[arm][i]);
  }
  Determination determined{total > 0 ? 1 - left / total : 0, {}};
  if (determined.share < kDeterminedShare) return determined;

  // By column, the part of the outcome's sum of squares that its best line explains.
  Doubles explained(covariates.columns.size());
  Block block(covariates);
  Floats values(Block::kRows);
  for (const Term& line : lines) {
    double sum = 0;
    double squares = 0;
    double products = 0;
    for_blocks(rows.size(), Block::kRows, [&](size_t start, size_t count) {
      block.move_to(&rows[start], count);
      block.evaluate(line, values.data());
      for (size_t at = 0; at < count; ++at) {
        sum += values[at];
        squares += square(values[at]);
        products += values[at] * centred[start + at];
      }
    });
    const double spread = squares - square(sum) / static_cast<double>(rows.size()) + 1e-6;
    explained[line[0].column] = std::max(explained[line[0].column], square(products) / spread);
  }
  Rows order = first_rows(explained.size());
  std::stable_sort(order.begin(), order.end(),
                   [&](uint32_t a, uint32_t b) { return explained[a] > explained[b]; });
  for (const uint32_t column : order) {
    if (determined.columns.size() < kMostNamed && explained[column] > explained[order[0]] / 4)
      determined.columns.push_back(column);
  }
  return determined;
}

}  // namespace

Answer answer_of(const Record& rows, const TrainedFit& trained, const Scores& scores,
                 const JudgedValues& values, const Judgement& judgement, const Terms& lines) {
  const Study& study = trained.study;
  const LearnedRules rules(rows);
  const Glimpse glimpse(scores, judgement.scope);
  Answer answer;
  answer.variation = variation_of(rows, trained, scores, rules);
  const Outputs effects =
      effects_by_model({&trained.path.points[0].effect}, study.modifiers, glimpse.rows)[0];
  answer.variation.range = glimpse.middle(effects[answer.variation.treatment]);
  answer.advice = advise(scores, study.stakes, rules, values, judgement, answer.variation.p_value);
  answer.stability = stability_of(trained, glimpse);
  answer.determined = determination_of(study.covariates, lines, scores, glimpse);
  return answer;
}

}  // namespace ptcate
