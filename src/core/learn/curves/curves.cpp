#include "core/learn/curves/curves.h"

#include <cmath>
#include <set>

#include "core/learn/curves/modifiers.h"
#include "core/learn/shared/screening.h"
#include "core/learn/stack/sparse_sum.h"
#include "core/model/sums.h"

namespace ptcate {
namespace {

// With more lines than this, only those that matter most get bends, or are kept at all.
constexpr size_t kMostBentLines = 20, kMostLines = 100;
constexpr size_t kMultipliedLines = 4;
// The search is run along three curves, so each term needs more evidence than in one.
constexpr double kSearchStrictness = 1.5;

std::vector<Floats> exposures_of(const std::vector<Blend>& blends, const Outputs& expected) {
  std::vector<Floats> exposures(expected.size(), Floats(padded(blends.size())));
  for (size_t knot = 0; knot < expected.size(); ++knot) {
    for (size_t i = 0; i < blends.size(); ++i)
      exposures[knot][i] = static_cast<float>(blends[i].on(knot) - expected[knot][i]);
  }
  return exposures;
}

// Works on the standardised outcome.
class CurveFitter {
 public:
  CurveFitter(const Sample& sample, const Knots& knots, const std::vector<Blend>& blends,
              const Outputs& expected, Seed seed)
      : sample_(sample),
        knots_(knots),
        blends_(blends),
        seed_(seed),
        binning_(bin_covariates(*sample.table, sample.rows)),
        table_(*sample.table, sample),
        exposures_(exposures_of(blends, expected)),
        backfit_(sample, exposures_, knots.positions()) {
    for (const Doubles& knot : expected) shares_.push_back(weighted_mean(knot, sample.weight));
    backfit_.set_priors(general_priors(knots, shares_));
    backfit_.add({constant_model({1}), Floats(exposures_[0].size(), 1), ModifierKind::kConstant});
  }

  Curves run() {
    refit_baseline();
    backfit_.sweep(2);
    add_lines();
    backfit_.sweep(3);
    refit_baseline();
    std::vector<CurvePrior> priors = general_priors(knots_, shares_);
    for (CurvePrior& prior : priors_around(backfit_.curve(0), knots_, shares_))
      priors.push_back(std::move(prior));
    backfit_.set_priors(std::move(priors));
    backfit_.sweep(2);
    add_scores();
    add_bends_and_products();
    backfit_.clear();
    add(table_.of_terms(searched_terms(), ModifierKind::kSearched));
    backfit_.restart();
    backfit_.sweep(2);
    refit_baseline();
    backfit_.sweep(3);
    return result();
  }

 private:
  void add(std::vector<Modifier> modifiers) {
    for (Modifier& modifier : modifiers) backfit_.add(std::move(modifier));
  }

  double variance_of(const Doubles& curve) const {
    double sum = 0;
    for (size_t knot = 0; knot < curve.size(); ++knot) sum += shares_[knot] * square(curve[knot]);
    return sum;
  }

  // A curve this small is a tenth of a standard error.
  double negligible() const {
    const Floats& residuals = backfit_.residuals();
    return 0.01 * std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0) /
           square(static_cast<double>(sample_.size()));
  }

  // The sum of the parts from `first` on, as a model of the widened table.
  Model change(size_t first) const {
    Model sum = constant_model(Doubles(knots_.size()));
    const double least = first == backfit_.size() ? 0 : negligible();
    for (size_t at = first; at < backfit_.size(); ++at) {
      if (variance_of(backfit_.curve(at)) <= least) continue;
      Outputs weights;
      for (const double value : backfit_.curve(at)) weights.push_back({value});
      add_sum(sum, remixed(backfit_.modifier(at).model, weights));
    }
    return sum;
  }

  void refit_baseline() {
    const Outputs changes = predict(change(0), table_.table(), sample_.rows);
    Doubles rest(sample_.size());
    for (size_t i = 0; i < rest.size(); ++i)
      rest[i] = sample_.y[i] - blends_[i].of([&](size_t knot) { return changes[knot][i]; });
    baseline_ = fit_sparse_sum({*sample_.table, sample_, rest}, binning_, {}, seed_);
    backfit_.set_residuals(difference(rest, predict(baseline_, *sample_.table, sample_.rows)[0]));
  }

  // The regression whose mean is the part of each row's residual curve that runs along `curve`.
  Sample residuals_along(const Doubles& curve) const {
    Units units = sample_;
    Doubles slopes(units.size());
    for (size_t i = 0; i < units.size(); ++i) {
      double exposure = 0;
      for (size_t knot = 0; knot < curve.size(); ++knot)
        exposure += curve[knot] * exposures_[knot][i];
      slopes[i] = backfit_.residuals()[i] * exposure;
    }
    return {*sample_.table, std::move(units), slopes};
  }

  void add_lines() {
    lines_ = screen_terms(residuals_along(knots_.positions()),
                          plain_terms(binning_, Shape::kClipped), kMostLines);
    Terms varying;
    for (const Term& line : lines_) {
      const size_t before = backfit_.size();
      add(table_.of_terms({line}, ModifierKind::kLine));
      if (backfit_.size() > before) varying.push_back(line);
    }
    lines_ = std::move(varying);
  }

  // Steps, hinges and products that explain the residuals along a line, an arch or the mean curve.
  Terms searched_terms() const {
    Doubles arch = knots_.positions();
    for (double& value : arch) value = square(value - 0.5);
    std::set<Term> found;
    for (const Doubles& curve : {knots_.positions(), arch, backfit_.curve(0)}) {
      if (!(variance_of(curve) > 0)) continue;
      for (const Term& term :
           fit_stepwise(residuals_along(curve), binning_, {kSearchStrictness, 8}, seed_).terms)
        found.insert(term);
    }
    for (const Term& line : lines_) found.erase(line);
    return {found.begin(), found.end()};
  }

  void add_bends_and_products() {
    Rows order = first_rows(lines_.size());
    std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
      return variance_of(backfit_.curve(a + 1)) > variance_of(backfit_.curve(b + 1));
    });
    for (size_t rank = 0; rank < std::min(order.size(), kMostBentLines); ++rank) {
      const Factor& line = lines_[order[rank]][0];
      if (line.shape == Shape::kClipped)
        add(table_.bends(line.column, binning_[line.column].knots(6), 2, ModifierKind::kBend));
      for (size_t other = 0; other < rank && rank < kMultipliedLines; ++other)
        add(table_.of_terms({times(lines_[order[other]], line)}, ModifierKind::kProduct));
    }
    if (const auto prognosis = table_.add_score(baseline_, negligible())) {
      add(table_.of_terms({{{*prognosis, Shape::kClipped, 0}}}, ModifierKind::kLine));
    }
  }

  void add_scores() {
    const Model varying = change(1);
    Outputs values = predict(varying, table_.table(), sample_.rows);
    for (size_t knot = 0; knot < values.size(); ++knot) {
      for (double& value : values[knot]) value *= std::sqrt(shares_[knot]);
    }
    Term both;
    for (Doubles& axis : principal_axes(values, sample_.weight, 0.03)) {
      for (size_t knot = 0; knot < axis.size(); ++knot) axis[knot] *= std::sqrt(shares_[knot]);
      // A score that is mostly noise has no curves worth a look.
      const auto column = table_.add_score(mixed_outputs(varying, axis), 1000 * negligible());
      if (!column) break;
      add(table_.bends(*column, {-1.5F, -1, -0.5F, 0, 0.5F, 1, 1.5F}, both.empty() ? 4 : 2,
                       ModifierKind::kScore));
      both.push_back({*column, Shape::kClipped, 0});
      if (both.size() < 2) continue;
      add(table_.of_terms({both}, ModifierKind::kScore));
      break;
    }
  }

  Curves result() const {
    Curves curves{rescaled(baseline_, sample_.centre, sample_.scale), change(0), {}};
    for (double& level : curves.change.intercept) level *= sample_.scale;
    curves.change.scale *= sample_.scale;
    curves.change.indices = table_.indices_for(curves.change);
    for (size_t at = 0; at < backfit_.size(); ++at) {
      Square covariance(knots_.size());
      covariance.add(backfit_.covariance(at), square(sample_.scale));
      curves.doubts.push_back({backfit_.modifier(at).values, std::move(covariance)});
    }
    return curves;
  }

  const Sample& sample_;
  const Knots& knots_;
  const std::vector<Blend>& blends_;
  Seed seed_;
  Binning binning_;
  ScoredTable table_;
  std::vector<Floats> exposures_;
  Backfit backfit_;
  Doubles shares_;
  Terms lines_;  // whose parts follow the constant's
  Model baseline_;
};

}  // namespace

Doubles Curves::variances(const Doubles& weights, const Rows& places) const {
  Doubles sums(places.size());
  for (const Doubt& doubt : doubts) {
    double variance = 0;
    for (size_t a = 0; a < weights.size(); ++a)
      variance +=
          weights[a] * std::inner_product(weights.begin(), weights.end(), doubt.covariance[a], 0.0);
    for (size_t at = 0; at < places.size(); ++at)
      sums[at] += std::max(variance, 0.0) * square(doubt.modifier[places[at]]);
  }
  return sums;
}

Curves fit_curves(const Sample& sample, const Knots& knots, const std::vector<Blend>& blends,
                  const Outputs& expected, Seed seed) {
  return CurveFitter(sample, knots, blends, expected, seed).run();
}

}  // namespace ptcate
