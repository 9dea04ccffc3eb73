#include "core/learn/logistic/log_odds.h"

#include <cmath>
#include <utility>

#include "core/base/jobs.h"
#include "core/learn/additive/additive.h"
#include "core/learn/linear/ridge.h"
#include "core/learn/shared/fisher_scoring.h"
#include "core/learn/stepwise/stepwise.h"
#include "core/model/sums.h"

namespace ptcate {
namespace {

// Log odds that spread less than this are as good as linear in the chance.
constexpr double kLeastSpread = 0.6;
constexpr size_t kMostSteps = 8;

class Bernoulli : public RowLikelihood {
 public:
  explicit Bernoulli(Floats labels) : labels_(std::move(labels)) {}

  void update(const Doubles& predictors) override {
    check_interrupt();
    score.resize(predictors.size());
    information.resize(predictors.size());
    for (size_t i = 0; i < predictors.size(); ++i) {
      const double chance = sigmoid(predictors[i]);
      score[i] = labels_[i] - chance;
      // A surprise would otherwise have a vast working value and no weight.
      information[i] = std::max(chance * (1 - chance), std::abs(score[i]) / 20);
    }
  }

 private:
  Floats labels_;
};

}  // namespace

ChanceModels fit_log_odds(const Sample& sample, const Binning& binning, Seed seed) {
  const Table& table = *sample.table;
  const Model line = with_logistic_link(fit_additive(sample, binning), sample);
  Model additive = line;
  additive.link = Link::kIdentity;
  Doubles logits = fitted_values(additive, table, sample);
  if (Sample(table, sample, logits).scale < kLeastSpread)
    return {with_logistic_link(fit_stepwise(sample, binning, {}, seed), sample), line};

  Bernoulli likelihood(sample.labels());
  const auto fit_curves = [&](const Sample& working, const Doubles& residual) {
    return fit_additive(working, binning, 1, residual);
  };
  const auto fit_steps = [&](const Sample& working, const Doubles& /*residual*/) {
    return fit_stepwise(working, binning, {1, 60, 2e-5, true}, seed);
  };
  additive = score_summand(table, sample, likelihood, fit_curves, kMostSteps, additive, logits);
  Model stepwise = additive;
  add_sum(stepwise,
          score_summand(table, sample, likelihood, fit_steps, 1, constant_model({0}), logits));
  stepwise.link = additive.link = Link::kLogistic;
  return {std::move(stepwise), std::move(additive)};
}

}  // namespace ptcate
