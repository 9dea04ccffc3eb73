#include "core/rule/chart/chart_path.h"

#include "core/base/jobs.h"
#include "core/learn/stack/sparse_sum.h"
#include "core/rule/limited.h"

namespace ptcate {
namespace {

// A target without noise is learned as well from this many rows as from more.
constexpr size_t kAmpleRows = 30000;
// A question must explain this share of the target's variance, or of an average effect's sampling
// variance if that is more.
constexpr double kLeastFit = 0.002, kLeastFitByError = 0.5;
// Likewise for what it adds to the value, against the square roots of the two.
constexpr double kLeastValue = 5e-4, kLeastValueByError = 0.005;
constexpr size_t kMostSearches = 2;

Outputs smooth_target(const RuleProblem& problem, const Target& target) {
  const Table& modifiers = problem.study.modifiers;
  if (target.is_smooth || target.values.empty()) return target.values;
  const Binning binning = bin_covariates(modifiers, target.units.rows);
  Outputs values(target.values.size());
  run_jobs(values.size(), [&](size_t j) {
    const Model model = fit_sparse_sum({modifiers, target.units, target.values[j]}, binning,
                                       {1, 60, 3e-4}, problem.seed.stream("smoothing"));
    values[j] = predict(model, modifiers, target.units.rows)[0];
  });
  return values;
}

// One price per treatment, on which a search can spend exactly.
bool is_flat_budget(const Stakes& stakes, const Rows& rows) {
  const auto is_flat = [&](const auto& amount) {
    return std::all_of(rows.begin(), rows.end(),
                       [&](uint32_t row) { return amount[row] == amount[rows[0]]; });
  };
  const auto is_price = [&](const Load& load) { return is_flat(load) && load[rows[0]] >= 0; };
  return stakes.limits.size() == 1 && !stakes.gauges[0].is_learned() &&
         std::all_of(stakes.cost.begin(), stakes.cost.end(), is_flat) &&
         std::all_of(stakes.limits[0].load.begin(), stakes.limits[0].load.end(), is_price);
}

struct Candidate {
  PathPoint point;
  double error = 0, value = 0;  // the loss's two terms
};

class ChartFitter {
 public:
  ChartFitter(const RuleProblem& problem, bool may_thin)
      : problem_(problem), stakes_(problem.study.stakes), limited_(problem) {
    // A cell that keeps a limit on some of the rows may break it on all.
    const size_t most =
        may_thin && stakes_.limits.empty() ? kAmpleRows : problem.target.units.size();
    const Rows places = thin(problem.target.units, most, problem.seed.stream("thinning"));
    units_ = problem.target.units.subset(places);
    effects_ = pick_each(smooth_target(problem, problem.target), places);
    if (problem.target.margins) {
      margins_ = predict(*problem.target.margins, problem.study.modifiers, units_.rows);
      bar_ = problem.openings().bar;
    }
    for (const Target& lesson : limited_.lessons())
      loads_.push_back(smooth_target(problem, lesson));
    multipliers_ = limited_.tolls(effects_, loads_).multipliers;
    double squares = 0;
    for (const Doubles& benefit : Offers(stakes_, effects_, units_.rows, loads_).net(multipliers_))
      squares += mean_square(benefit, 0);
    for (const Doubles& effect : effects_) variance_ += mean_square(effect, mean(effect));
    scale_ = problem.settings.scale > 0 ? problem.settings.scale
                                        : std::max(std::sqrt(squares), problem.target.resolution);
  }

  double scale() const { return scale_; }

  const Doubles& multipliers() const { return multipliers_; }

  // A rule reads each row's own cost and price, so no question need tell them apart.
  Grid grid(const ChartSearch& search, const Doubles& multipliers) const {
    Expectations loads = loads_;
    for (size_t g = 0; g < loads.size(); ++g) {
      const Record& known = stakes_.gauges[g].columns;
      if (stakes_.gauges[g].is_learned()) continue;
      for (const auto& column : known.columns(known.parts().size(), problem_.study.size()))
        loads[g].push_back({mean(values_at(column, units_.rows))});
    }
    // A low bar is enough to make the search part the rows that have an arm from those that do not.
    const Outputs weighed =
        margins_.empty() ? effects_ : barred(effects_, margins_, std::copysign(2 * scale_, bar_));
    Outputs targets = Offers(stakes_, weighed, units_.rows, std::move(loads)).net(multipliers);
    for (size_t j = 0; j < targets.size(); ++j) {
      const Doubles cost = values_at(stakes_.cost[j], units_.rows);
      const double usual = mean(cost);
      for (size_t i = 0; i < cost.size(); ++i)
        targets[j][i] = std::clamp((targets[j][i] + (cost[i] - usual)) / scale_, -1e6, 1e6);
    }
    return {problem_.study.modifiers, units_, targets, search.most_bins, search.most_axes};
  }

  // Per row.
  double penalty(double gamma) const {
    const double error = problem_.target.resolution;
    const double fit = std::max(kLeastFit * variance_, kLeastFitByError * square(error));
    const double value = std::max(kLeastValue * std::sqrt(variance_), kLeastValueByError * error);
    return (1 - gamma) * fit / square(scale_) + gamma * value / scale_;
  }

  std::vector<Merit> merits() const {
    const double weight = std::accumulate(units_.weight.begin(), units_.weight.end(), 0.0);
    std::optional<CellBudget> budget;
    if (is_flat_budget(stakes_, units_.rows)) {
      budget = {{}, stakes_.limits[0].bound * weight * (1 + 1e-12), multipliers_[0] / scale_};
      for (const Load& price : stakes_.limits[0].load)
        budget->price.push_back(price[units_.rows[0]]);
    }
    std::vector<Merit> merits;
    for (const double gamma : problem_.settings.gammas)
      merits.push_back({effects_.size() + 1, gamma, weight * penalty(gamma), budget});
    return merits;
  }

  Candidate judge(const Sketch& sketch) const {
    Candidate made;
    made.point.effect = with_means(sketch, effects_);
    for (const Target& lesson : limited_.lessons())
      made.point.loads.push_back(lesson.values.empty() ? Model()
                                                       : with_means(sketch, lesson.values));
    if (!margins_.empty()) made.point.openings = {with_means(sketch, cell_margins(margins_)), bar_};
    // Nothing is smoothed, so alpha is as sharp as it may be.
    made.point.alpha = constant_model({0});
    made.point.floor = problem_.settings.floors.back();
    const Outputs fitted = predict(made.point.effect, problem_.study.modifiers, units_.rows);
    made.point.tolls = limited_.tolls(made.point);
    const Choices choices = made.point.choices(fitted, problem_.study, units_.rows);
    Doubles gains(units_.size());
    for (size_t i = 0; i < gains.size(); ++i) {
      const size_t arm = choices[i];
      if (arm > 0) gains[i] = stakes_.benefit(effects_[arm - 1][i], arm - 1, units_.rows[i]);
    }
    made.value = mean(gains) / scale_;
    for (size_t j = 0; j < fitted.size(); ++j)
      made.error += mean_square(difference(fitted[j], effects_[j]), 0) / square(scale_);
    return made;
  }

  // The smallest gamma whose value is within a question's penalty of the best.
  size_t select(const Doubles& values) const {
    const double enough = *std::max_element(values.begin(), values.end()) - penalty(1);
    const auto is_enough = [enough](double value) { return value >= enough; };
    return std::find_if(values.begin(), values.end(), is_enough) - values.begin();
  }

 private:
  double mean(const Doubles& values) const { return weighted_mean(values, units_.weight); }

  // One treatment's part in a mean over all.
  double mean_square(Doubles values, double centre) const {
    for (double& value : values) value = square(value - centre);
    return mean(values) / static_cast<double>(effects_.size());
  }

  Model with_means(const Sketch& sketch, const Outputs& values) const {
    const size_t cells = sketch.band.size();
    Chart chart{sketch.questions, {}, Doubles(cells)};
    Doubles weight(cells);
    Outputs sums(values.size(), Doubles(cells));
    for (size_t i = 0; i < units_.size(); ++i) {
      const size_t cell = chart.cell(problem_.study.modifiers, units_.rows[i]);
      chart.shares[cell] += units_.weight[i];
      weight[sketch.band[cell]] += units_.weight[i];
      for (size_t j = 0; j < sums.size(); ++j)
        sums[j][sketch.band[cell]] += units_.weight[i] * values[j][i];
    }
    const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
    for (double& share : chart.shares) share /= total;
    for (const Doubles& sum : sums) {
      Doubles& means = chart.values.emplace_back();
      for (const uint32_t band : sketch.band) means.push_back(sum[band] / weight[band]);
    }
    Model model = constant_model(Doubles(values.size()));
    model.chart = std::move(chart);
    return model;
  }

  const RuleProblem& problem_;
  const Stakes& stakes_;
  Limited limited_;
  Units units_;
  Outputs effects_, margins_;
  Expectations loads_;
  Doubles multipliers_;
  double variance_ = 0, scale_ = 0, bar_ = 0;
};

// The multipliers of the best rule of all may not suit a chart. So where a limit binds, the search
// is made again halfway to those of its own last chart.
std::vector<Candidate> searched(const ChartFitter& fitter, const ChartSearch& search) {
  std::vector<Candidate> candidates{fitter.judge({{}, {0}})};
  const std::vector<Merit> merits = fitter.merits();
  Doubles multipliers = fitter.multipliers();
  for (size_t round = 0; round < kMostSearches; ++round) {
    const std::vector<Sketch> sketches = search.run(fitter.grid(search, multipliers), merits);
    const size_t first = candidates.size();
    candidates.resize(first + sketches.size());
    run_jobs(sketches.size(),
             [&](size_t at) { candidates[first + at] = fitter.judge(sketches[at]); });
    const Doubles& own = candidates.back().point.tolls.multipliers;
    if (merits[0].budget || own == multipliers) break;
    for (size_t at = 0; at < own.size(); ++at) multipliers[at] = (multipliers[at] + own[at]) / 2;
  }
  return candidates;
}

}  // namespace

Path fit_chart_path(const RuleProblem& problem, const ChartSearch& search) {
  const ChartFitter fitter(problem, search.may_thin);
  const std::vector<Candidate> candidates = searched(fitter, search);
  Path path{{}, fitter.scale(), 0, 0};
  Doubles values;
  for (const double gamma : problem.settings.gammas) {
    const auto size = [](const Candidate& made) {
      return made.point.effect.chart.questions.size();
    };
    const auto loss = [&](const Candidate& made) {
      return (1 - gamma) * made.error - gamma * made.value;
    };
    const auto penalised = [&](const Candidate& made) {
      return loss(made) + fitter.penalty(gamma) * static_cast<double>(size(made));
    };
    const Candidate* best = candidates.data();
    for (const Candidate& made : candidates) {
      if (penalised(made) < penalised(*best) - 1e-12) best = &made;
    }
    path.points.push_back(best->point);
    path.points.back().history = {{0, loss(*best), std::nan("")}};
    values.push_back(best->value);
  }
  path.selected = fitter.select(values);
  path.is_settled = true;
  return path;
}

}  // namespace ptcate
