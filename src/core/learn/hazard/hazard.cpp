#include "core/learn/hazard/hazard.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/shared/fisher_scoring.h"
#include "core/learn/stack/sparse_sum.h"

namespace ptcate {
namespace {

constexpr size_t kMostScoringSteps = 4;
// A working response is skewed, so chance alone buys it more terms than it would a normal one. A
// period's own terms need more still: most hazards are near proportional.
constexpr double kSharedStrictness = 1.6;
constexpr double kPeriodStrictness = 2.3;
constexpr size_t kMostPeriods = 3;
constexpr size_t kHitsPerPeriod = 250;
constexpr size_t kLeastHits = 10;
// A log risk beyond this is extrapolation.
constexpr double kMostLogRisk = 6;
constexpr double kCertainOdds = 1e4;
constexpr double kSettledBaseline = 0.05;

double risk_of(double log_risk) {
  return std::exp(std::clamp(log_risk, -kMostLogRisk, kMostLogRisk));
}

// The likelihood of the points from `first` up to `last`, as a function of the rows' log risks.
class Likelihood : public RowLikelihood {
 public:
  Likelihood(const Units& units, const std::vector<Exposure>& exposures, size_t first, size_t last,
             Outputs& odds)
      : units_(units), exposures_(exposures), first_(first), last_(last), odds_(odds) {}

  // The baseline follows the risks.
  void update(const Doubles& log_risk) override {
    for (int pass = 0; pass < 3 && move_baseline(log_risk) > kSettledBaseline;) ++pass;
  }

 private:
  // Sets each row's score and information, and takes a Newton step. Returns its largest part.
  double move_baseline(const Doubles& log_risk) {
    check_interrupt();
    Outputs excess(units_.arms, Doubles(last_));
    Outputs curvature = excess;
    score.assign(units_.size(), 0);
    information.assign(units_.size(), 0);
    for (size_t i = 0; i < units_.size(); ++i) {
      const size_t arm = units_.arm_at(i);
      const size_t end = std::min<size_t>(exposures_[i].points, last_);
      const double risk = risk_of(log_risk[i]);
      double spared = 1;
      double expected = 0;
      double variance = 0;
      for (size_t point = first_; point < end; ++point) {
        spared = 1 / (1 + odds_[arm][point] * risk);
        expected += 1 - spared;
        variance += spared * (1 - spared);
        excess[arm][point] -= units_.weight[i] * (1 - spared);
        curvature[arm][point] += units_.weight[i] * spared * (1 - spared);
      }
      const bool is_hit = exposures_[i].is_hit && end == exposures_[i].points && end > first_;
      if (is_hit) excess[arm][end - 1] += units_.weight[i];
      score[i] = (is_hit ? 1 : 0) - expected;
      // Both halves have the same mean. Alone, the first would make an early hit an outlier.
      information[i] = (variance + (is_hit ? spared : 0)) / 2;
    }
    double largest = 0;
    for (size_t arm = 0; arm < units_.arms; ++arm) {
      for (size_t point = first_; point < last_; ++point) {
        const double step = excess[arm][point] / (curvature[arm][point] + 1e-12);
        odds_[arm][point] =
            std::min(odds_[arm][point] * std::exp(std::clamp(step, -1.0, 1.0)), kCertainOdds);
        largest = std::max(largest, std::abs(step));
      }
    }
    return largest;
  }

  const Units& units_;
  const std::vector<Exposure>& exposures_;
  size_t first_, last_;
  Outputs& odds_;
};

// The life table's odds, by arm.
Outputs plain_odds(const Units& units, const std::vector<Exposure>& exposures, size_t points) {
  Outputs odds(units.arms, Doubles(points));
  Outputs leaving = odds;
  for (size_t i = 0; i < units.size(); ++i) {
    if (exposures[i].points == 0) continue;
    (exposures[i].is_hit ? odds : leaving)[units.arm_at(i)][exposures[i].points - 1] +=
        units.weight[i];
  }
  for (size_t arm = 0; arm < units.arms; ++arm) {
    double spared = 0;
    for (size_t point = points; point-- > 0;) {
      const double hits = odds[arm][point];
      spared += leaving[arm][point];
      odds[arm][point] = hits / std::max(spared, hits / kCertainOdds + 1e-300);
      spared += hits;
    }
  }
  return odds;
}

// The first point of each period, and the end of the last. Periods hold about equally many hits.
std::vector<size_t> period_bounds(const Rows& hit_points, size_t points) {
  const size_t periods = std::clamp<size_t>(hit_points.size() / kHitsPerPeriod, 1, kMostPeriods);
  std::vector<size_t> bounds{0};
  for (size_t period = 1; period < periods; ++period) {
    const size_t bound = hit_points[period * hit_points.size() / periods - 1] + 1;
    if (bound > bounds.back() && bound <= hit_points.back()) bounds.push_back(bound);
  }
  bounds.push_back(points);
  return bounds;
}

}  // namespace

Hazard fit_hazard(const Table& table, const Units& units, const std::vector<Exposure>& exposures,
                  size_t points, Seed seed) {
  Hazard model{plain_odds(units, exposures, points), std::vector<size_t>(points), {{}}};
  Rows hit_points;
  for (const Exposure& exposure : exposures) {
    if (exposure.is_hit) hit_points.push_back(exposure.points - 1);
  }
  if (hit_points.size() < kLeastHits) return model;
  std::sort(hit_points.begin(), hit_points.end());

  const Binning binning = bin_covariates(table, units.rows);
  // Fits one more summand of the log risk, and adds its values to `log_risk`.
  const auto fit_summand = [&](Likelihood& likelihood, double strictness, Doubles& log_risk) {
    const auto learner = [&](const Sample& working, const Doubles& /*residual*/) {
      return fit_sparse_sum(working, binning, {strictness, 30, 1e-3, true}, seed);
    };
    return score_summand(table, units, likelihood, learner, kMostScoringSteps,
                         constant_model(Doubles(units.arms)), log_risk);
  };
  Doubles log_risk(units.size());
  Likelihood whole(units, exposures, 0, points, model.odds);
  const Ensemble shared(fit_summand(whole, kSharedStrictness, log_risk));
  const std::vector<size_t> bounds = period_bounds(hit_points, points);
  model.log_risk.assign(bounds.size() - 1, shared);
  run_jobs(bounds.size() > 2 ? bounds.size() - 1 : 0, [&](size_t period) {
    Likelihood part(units, exposures, bounds[period], bounds[period + 1], model.odds);
    Doubles own_risk = log_risk;
    model.log_risk[period].add(fit_summand(part, kPeriodStrictness, own_risk), 1);
    for (size_t point = bounds[period]; point < bounds[period + 1]; ++point)
      model.period_of[point] = period;
  });
  return model;
}

HazardRows::HazardRows(const Hazard& model, const Table& table, const Rows& rows) : model_(model) {
  for (const Ensemble& period : model.log_risk) {
    Outputs& risks = risk_.emplace_back(predict(period, table, rows));
    risks.resize(model.odds.size(), Doubles(rows.size()));
    for (Doubles& arm : risks) std::transform(arm.begin(), arm.end(), arm.begin(), risk_of);
  }
}

}  // namespace ptcate
