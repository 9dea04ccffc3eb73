#include "core/retarget/initial_fit.h"

#include <cmath>
#include <set>

#include "core/learn/expansion.h"
#include "core/learn/ridge.h"
#include "core/learn/screening.h"

namespace ptcate {
namespace {

// A target without noise is learned as well from this many rows as from more.
constexpr size_t kAmpleSmoothRows = 30000;
constexpr size_t kMostCorrectionInputs = 32;
constexpr StepwiseSettings kEffectTerms{1, 60, 3e-4};

// The plain terms of the covariates that weigh most in the base.
Terms correction_inputs(const Sample& sample, const Terms& plain, const Model& base) {
  if (plain.size() <= kMostCorrectionInputs) return plain;
  Doubles weight(sample.table->columns.size());
  for (size_t j = 0; j < base.terms.size(); ++j) {
    for (const Factor& factor : base.terms[j])
      weight[factor.column] += std::abs(base.coefficients[0][j]);
  }
  Doubles sorted = weight;
  std::sort(sorted.begin(), sorted.end(), std::greater<>());
  const double least = sorted[std::min(sorted.size() - 1, kMostCorrectionInputs * 3 / 4)];
  Terms kept;
  std::copy_if(plain.begin(), plain.end(), std::back_inserter(kept),
               [&](const Term& term) { return weight[term[0].column] >= least; });
  return screen_terms(sample, kept, kMostCorrectionInputs);
}

std::vector<NetworkPlan> correction_plans(const Learner& learner, size_t inputs, size_t rows,
                                          bool is_smooth) {
  std::vector<NetworkPlan> plans;
  for (const double ridge : {1e-5, is_smooth ? 3e-4 : 3e-3}) {
    const Architecture architecture{inputs, {32, 16}, 1, Activation::kTanh, false};
    plans.push_back(
        with_settings({architecture, schedule_for(rows, 10, 300, 0.01), ridge, 0}, learner, rows));
  }
  return plans;
}

Trained linear_start(const InitialFit& fit, const Model& ridge) {
  Trained trained{fit.features.as_network(ridge, fit.base.intercept[0], fit.unit), 0, {}};
  const Floats outputs = first_output(trained.network, fit.features.data(), fit.sample.size());
  const auto loss = [&](const Rows& places) {
    double sum = 0;
    for (const uint32_t i : places)
      sum +=
          fit.sample.weight[i] * square(fit.sample.y[i] * fit.sample.scale / fit.unit - outputs[i]);
    return sum / static_cast<double>(places.size());
  };
  trained.history.push_back({0, loss(fit.split.train), loss(fit.split.validation)});
  return trained;
}

}  // namespace

bool starts_from_expansion(const Learner& learner) {
  return learner.kind != LearnerKind::kLinear && !learner.hidden && !learner.penalty;
}

InitialFit fit_initial(const Table& modifiers, const Target& target, const Learner& learner,
                       double unit, Seed seed) {
  const bool is_linear = learner.kind == LearnerKind::kLinear;
  const bool expands = starts_from_expansion(learner);
  const Sample whole(modifiers, target.units, target.values);
  const Profile profile = profile_of(modifiers, whole.rows);
  Terms terms = is_linear ? ridge_terms(whole, profile) : plain_terms(profile, Shape::kClipped);
  const size_t room = Features::most_rows(expands ? kMostCorrectionInputs : terms.size());
  Sample sample = whole.subset(
      thin(whole, target.is_smooth ? std::min(room, kAmpleSmoothRows) : room, seed.child(0)));

  Model base = constant_model({sample.centre});
  if (expands) {
    base = fit_expansion(sample, profile, kEffectTerms, seed.child(1));
    terms = correction_inputs(sample, terms, base);
  }
  Doubles base_values = predict(base, modifiers, sample.rows)[0];
  Holdout split = hold_out(sample, seed.child(2));
  Features features(modifiers, sample, terms, is_linear);
  const double size = unit > 0 ? unit : std::max(sample.scale, target.resolution / 100);
  InitialFit fit{std::move(sample),
                 std::move(split),
                 std::move(base),
                 std::move(base_values),
                 std::move(features),
                 size,
                 {},
                 {}};

  if (is_linear) {
    const RidgeFit ridge = fit_ridge(whole, terms, learner.penalty, seed.child(3));
    fit.plan.ridge = ridge.penalty;
    fit.plan.schedule.score_penalty = learner.penalty.has_value();
    fit.trained = linear_start(fit, ridge.model);
    return fit;
  }
  Floats residual(fit.sample.size());
  for (size_t i = 0; i < residual.size(); ++i)
    residual[i] = static_cast<float>((fit.sample.target(i) - fit.base_values[i]) / size);
  Objective objective;
  objective.inputs = fit.features.data();
  objective.side = {residual.data(), fit.sample.weight.data()};
  const size_t rows = fit.split.train.size();
  const size_t inputs = fit.features.count();
  TunedNetwork tuned =
      train_best(expands ? correction_plans(learner, inputs, rows, target.is_smooth)
                         : plans_for(learner, inputs, rows),
                 objective, fit.split, seed.child(3));
  fit.plan = std::move(tuned.plan);
  fit.trained = std::move(tuned.trained);
  return fit;
}

}  // namespace ptcate
