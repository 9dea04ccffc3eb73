#include "core/nuisance/propensity_covariates.h"

#include <cmath>

#include "core/model/sums.h"

namespace ptcate {
namespace {

constexpr size_t kMostCovariates = 3;
constexpr size_t kProbedRows = 2000;
// The share of the variance of getting an arm that the covariates must explain.
constexpr double kLeastExplained = 0.1;
// Beyond this share the chance is flat for most rows, and only its log odds tell them apart.
constexpr double kSteep = 0.3;

// The mean log odds of the members that are sums of terms.
Model chance_of(size_t arm, const std::vector<const Nuisances*>& folds) {
  Model sum = constant_model({0});
  double total = 1e-12;
  for (const Nuisances* fold : folds) {
    const Ensemble* stack = &fold->propensity;
    for (size_t j = 0; j < stack->members.size(); ++j) {
      const Model& member = stack->members[j];
      if (member.first_output != arm || !member.inputs.empty()) continue;
      add_sum(sum, member, stack->weights[j] + 0.01);
      total += stack->weights[j] + 0.01;
    }
  }
  sum = rescaled(std::move(sum), 0, 1 / total);
  sum.link = Link::kLogistic;
  return sum;
}

double explained_share(const Model& chance, const Table& table, const Units& units) {
  const Units probed = units.subset(spaced_rows(units.size(), kProbedRows));
  const Sample chances(table, probed, predict(chance, table, probed.rows)[0]);
  return square(chances.scale) / (chances.centre * (1 - chances.centre) + 1e-6);
}

Model standardised_log_odds(Model chance, const Table& table, const Units& units) {
  chance.link = Link::kIdentity;
  const Units probed = units.subset(spaced_rows(units.size(), kProbedRows));
  const Sample odds(table, probed, predict(chance, table, probed.rows)[0]);
  return rescaled(std::move(chance), -odds.centre / odds.scale, 1 / odds.scale);
}

}  // namespace

PropensityCovariates::PropensityCovariates(const Study& study, const Units& units,
                                           const FirstStageSettings& settings,
                                           const std::vector<const Nuisances*>& folds)
    : table_(study.covariates), sample_(table_, units, values_at(study.y, units.rows)) {
  if (!settings.stacks_outcome() || !settings.propensity || settings.propensity->kind != "auto")
    return;
  std::vector<std::pair<double, Model>> chances;
  for (size_t arm = 0; arm < study.arms; ++arm) {
    Model chance = chance_of(arm, folds);
    const double explained = explained_share(chance, study.covariates, units);
    if (explained > kLeastExplained) chances.emplace_back(explained, std::move(chance));
  }
  std::stable_sort(chances.begin(), chances.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  chances.resize(std::min(chances.size(), kMostCovariates));
  if (!chances.empty() && chances[0].first > kSteep)
    chances.emplace_back(0, standardised_log_odds(chances[0].second, study.covariates, units));
  for (auto& [explained, chance] : chances) {
    const Doubles own = std::move(predict(chance, study.covariates, units.rows)[0]);
    Doubles& values = values_.emplace_back(study.size());
    for (size_t i = 0; i < own.size(); ++i) values[units.rows[i]] = own[i];
    table_.columns.push_back({values.data()});
    indices_.push_back(std::move(chance));
  }
}

}  // namespace ptcate
