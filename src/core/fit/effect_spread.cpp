#include "core/fit/effect_spread.h"

#include <cmath>

#include "core/learn/stack/sparse_sum.h"
#include "core/rule/smooth/initial_fit.h"

namespace ptcate {
namespace {

constexpr double kRuleFolds = 0.7;
constexpr size_t kFittedPairs = 1500;
constexpr size_t kPairsPerTreatment = 400;

struct MeanAndVariance {
  double mean = 0, variance = 0;

  template <typename Value>
  MeanAndVariance(size_t count, const Value& value) {
    for (size_t k = 0; k < count; ++k) mean += value(k) / static_cast<double>(count);
    for (size_t k = 0; k < count && count > 1; ++k)
      variance += square(value(k) - mean) / static_cast<double>(count - 1);
  }
};

bool is_flexible(const Settings& settings) {
  return settings.second.effect.kind == "mlp" && starts_from_sparse_sum(settings.second.effect);
}

}  // namespace

Outputs EffectSpread::deviations(const Table& modifiers, const Rows& rows,
                                 bool is_out_of_fold) const {
  const std::vector<Outputs> effects =
      centre ? std::vector<Outputs>() : effects_by_model(addresses_of(folds), modifiers, rows);
  Outputs values = predict(rest, modifiers, rows);
  const double multiple = kRuleFolds + (is_out_of_fold ? 1 : 0);
  for (size_t j = 0; j < values.size(); ++j) {
    for (size_t i = 0; i < rows.size(); ++i) {
      const MeanAndVariance own(effects.size(), [&](size_t fold) { return effects[fold][j][i]; });
      values[j][i] = std::sqrt(square(unit * values[j][i]) + multiple * own.variance);
    }
  }
  return values;
}

Rows doubted_places(const Study& study, const Units& units, const Settings& settings) {
  const size_t rows = std::max(kFittedPairs / (study.arms - 1), kPairsPerTreatment);
  return thin(units, rows, settings.seed.stream("spread"));
}

EffectSpread spread_of(const Study& study, const std::vector<FoldFit>& folds,
                       const Settings& settings, const Units& doubted,
                       const AveragedEffects& posterior) {
  Pairs pairs(doubted, study.arms - 1, [](size_t /*place*/, size_t /*treatment*/) { return true; });
  pairs.units.cluster.clear();
  const Binning binning = bin_covariates(study.modifiers, pairs.units.rows);
  const auto smooth = [&](const Doubles& values, const StepwiseSettings& stepwise) {
    return fit_sparse_sum({study.modifiers, pairs.units, values}, binning, stepwise, Seed());
  };

  EffectSpread spread;
  for (const FoldFit& fold : folds) spread.folds.push_back(fold.path.points[0].effect);
  if (!is_flexible(settings)) spread.centre = smooth(pairs.gather(posterior.mean), {1, 60, 1e-3});
  Doubles logs = pairs.gather(posterior.variance);
  spread.unit = std::sqrt(*std::max_element(logs.begin(), logs.end())) + 1e-150;
  for (double& value : logs) value = std::log(std::sqrt(value) / spread.unit + 1e-6);
  spread.rest = smooth(logs, {1, 20, 1e-2});
  spread.rest.link = Link::kGrowth;
  return spread;
}

}  // namespace ptcate
