#include "core/rule/smooth/initial_fit.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/additive/additive.h"
#include "core/learn/index/index_curve.h"
#include "core/learn/linear/ridge.h"
#include "core/learn/shared/screening.h"
#include "core/learn/stack/sparse_sum.h"
#include "core/model/sums.h"

namespace ptcate {
namespace {

// A target without noise is learned as well from this many rows as from more.
constexpr size_t kAmpleSmoothRows = 30000;
constexpr size_t kMostCorrectionInputs = 32;

// The targets of all treatments as one sample, each less its mean. Without noise, a few treatments
// per row show the effects as well as all do.
Sample pooled_sample(const Table& modifiers, const Units& units, const Outputs& target,
                     const Doubles& means, bool is_smooth, Seed seed) {
  const auto rows = static_cast<double>(units.size());
  const double wanted = is_smooth ? std::max(1.5 * rows, 4000.0) : std::max(rows, 1e6);
  const double share = wanted / rows / static_cast<double>(target.size());
  Random random(seed);
  Pairs pairs(units, target.size(), [&](size_t place, size_t /*treatment*/) {
    return random.uniform() < share || place == 0;
  });
  Doubles values = pairs.gather(target);
  for (size_t at = 0; at < values.size(); ++at) {
    const double mean = means[pairs.units.arm_at(at)];
    // A spread at rounding level is no spread.
    values[at] = std::abs(values[at] - mean) <= 1e-13 * std::abs(mean) ? 0 : values[at] - mean;
  }
  if (is_smooth && units.cluster.empty()) pairs.units.cluster.clear();
  return {modifiers, std::move(pairs.units), values};
}

// A g that is not kept need not follow its target in details that move next to no decision.
bool is_rough(const RuleProblem& problem) {
  return !problem.settings.needs_alpha && problem.target.is_smooth &&
         starts_from_sparse_sum(problem.settings.effect);
}

Model sparse_base(const Sample& pooled, const Binning& binning, const Doubles& means,
                  const RuleProblem& problem) {
  const Seed seed = problem.seed.stream("base");
  const size_t most_terms = std::min<size_t>(50 + 10 * means.size(), 120);
  std::optional<Model> curve;
  if (problem.target.has_curve) {
    const Model additive = fit_additive(pooled, binning);
    curve = fit_index_curve(pooled, binning, additive, additive, seed);
  }
  const Sample rest = curve ? pooled.less(*curve) : pooled;
  const double least_gain =
      (is_rough(problem) ? 3e-3 : 3e-4) * std::min(square(pooled.scale / rest.scale), 30.0);
  Model base = fit_sparse_sum(rest, binning, {1, most_terms, least_gain}, seed);
  if (curve) add_sum(base, *curve);
  for (size_t j = 0; j < means.size(); ++j) base.intercept[j] += means[j];
  return base;
}

// The plain terms of the covariates that weigh most in the base.
Terms correction_inputs(const Sample& sample, const Terms& plain, const Model& base) {
  if (plain.size() <= kMostCorrectionInputs) return plain;
  Doubles weight(sample.table->columns.size() + base.indices.size());
  for (size_t j = 0; j < base.terms.size(); ++j) {
    for (const Factor& factor : base.terms[j]) {
      for (const Doubles& arm : base.coefficients) weight[factor.column] += std::abs(arm[j]);
    }
  }
  Doubles sorted = weight;
  std::sort(sorted.begin(), sorted.end(), std::greater<>());
  const double least = sorted[std::min(sorted.size() - 1, kMostCorrectionInputs * 3 / 4)];
  Terms kept;
  std::copy_if(plain.begin(), plain.end(), std::back_inserter(kept),
               [&](const Term& term) { return weight[term[0].column] >= least; });
  return screen_terms(sample, kept, kMostCorrectionInputs);
}

// The base has taken nearly all of a target without noise, so one short run does for the rest.
std::vector<NetworkPlan> correction_plans(const Learner& learner, size_t inputs, size_t rows,
                                          bool is_smooth) {
  std::vector<NetworkPlan> plans;
  for (const double ridge : is_smooth ? Doubles{1e-5} : Doubles{1e-5, 3e-3}) {
    const Architecture architecture{inputs, {32, 16}, 1, Activation::kTanh, false};
    const Schedule schedule = schedule_for(rows, 10, is_smooth ? 64 : 300, 0.01);
    plans.push_back(with_settings({architecture, schedule, ridge, 0}, learner, rows));
  }
  return plans;
}

void start_linear(InitialFit& fit, const RuleProblem& problem, const Terms& terms) {
  const Target& target = problem.target;
  const std::optional<double>& penalty = problem.settings.effect.penalty;
  std::vector<Model> lines(target.values.size());
  Doubles penalties(lines.size());
  run_jobs(lines.size(), [&](size_t j) {
    RidgeFit ridge = fit_ridge({problem.study.modifiers, target.units, target.values[j]}, terms,
                               penalty, problem.seed.stream("ridge"));
    lines[j] = std::move(ridge.model);
    penalties[j] = ridge.penalty;
  });
  fit.plan.ridge = *std::min_element(penalties.begin(), penalties.end());
  fit.plan.schedule.score_penalty = penalty.has_value();
  fit.trained.network = fit.features.as_network(lines, fit.base.intercept, fit.unit);
  const Outputs effects = fit.effects(fit.trained.network);
  const auto loss = [&](const Rows& places) {
    double sum = 0;
    for (size_t j = 0; j < effects.size(); ++j) {
      for (const uint32_t i : places)
        sum += fit.units.weight[i] * square((fit.target[j][i] - effects[j][i]) / fit.unit);
    }
    return sum / static_cast<double>(places.size() * effects.size());
  };
  fit.trained.history.push_back({0, loss(fit.split.train), loss(fit.split.validation)});
}

void start_network(InitialFit& fit, const RuleProblem& problem) {
  const Learner& learner = problem.settings.effect;
  Objective objective(fit.features.data(), {LossKind::kPolicy, fit.target.size()});
  objective.sides[side::kWeight] = fit.units.weight.data();
  std::vector<Floats> residual(fit.target.size());
  for (size_t j = 0; j < residual.size(); ++j) {
    for (size_t i = 0; i < fit.units.size(); ++i)
      residual[j].push_back(
          static_cast<float>((fit.target[j][i] - fit.base_values[j][i]) / fit.unit));
    objective.sides[side::target(j)] = residual[j].data();
  }
  const size_t rows = fit.split.train.size();
  const size_t inputs = fit.features.count();
  std::vector<NetworkPlan> plans =
      starts_from_sparse_sum(learner)
          ? correction_plans(learner, inputs, rows, problem.target.is_smooth)
          : plans_for(learner, inputs, rows);
  for (NetworkPlan& plan : plans) {
    plan.architecture.outputs = residual.size();
    if (is_rough(problem)) plan.schedule.steps = 0;
  }
  TunedNetwork tuned = train_best(plans, objective, fit.split, problem.seed.stream("network"));
  fit.plan = std::move(tuned.plan);
  fit.trained = std::move(tuned.trained);
}

}  // namespace

Outputs InitialFit::effects(const Network& network) const {
  const std::vector<Floats> outputs = outputs_of(network, features.data(), units.size());
  Outputs values = base_values;
  for (size_t j = 0; j < values.size(); ++j) {
    for (size_t i = 0; i < units.size(); ++i) values[j][i] += unit * outputs[j][i];
  }
  return values;
}

bool starts_from_sparse_sum(const Learner& learner) {
  return learner.kind != "linear" && !learner.hidden && !learner.penalty;
}

InitialFit fit_initial(const RuleProblem& problem) {
  const auto& [study, target, settings, seed] = problem;
  const bool is_linear = settings.effect.kind == "linear";
  const bool has_base = starts_from_sparse_sum(settings.effect);
  const Binning binning = bin_covariates(study.modifiers, target.units.rows);
  Terms terms = plain_terms(binning, is_linear ? Shape::kLinear : Shape::kClipped);
  const size_t inputs = has_base ? kMostCorrectionInputs : terms.size();
  const size_t room = Features::most_rows(is_linear ? std::min(inputs, kMostRidgeTerms) : inputs);
  const Rows places = thin(target.units, target.is_smooth ? std::min(room, kAmpleSmoothRows) : room,
                           seed.stream("thinning"));
  Units units = target.units.subset(places);
  Outputs values = pick_each(target.values, places);
  Doubles means;
  for (const Doubles& arm : values) means.push_back(weighted_mean(arm, units.weight));
  const Sample pooled =
      pooled_sample(study.modifiers, units, values, means, target.is_smooth, seed.stream("pairs"));

  Model base = constant_model(means);
  if (is_linear) terms = ridge_terms(pooled, binning);
  if (has_base) {
    base = target.model ? *target.model : sparse_base(pooled, binning, means, problem);
    terms = correction_inputs(pooled, terms, base);
  }
  Outputs base_values = predict(base, study.modifiers, units.rows);
  Holdout split = hold_out(units, seed.stream("holdout"));
  Features features(study.modifiers, units, terms, is_linear);
  InitialFit fit{
      std::move(units),
      std::move(values),
      std::move(split),
      std::move(base),
      std::move(base_values),
      std::move(features),
      settings.scale > 0 ? settings.scale : std::max(pooled.scale, target.resolution / 100),
      {},
      {}};
  is_linear ? start_linear(fit, problem, terms) : start_network(fit, problem);
  return fit;
}

}  // namespace ptcate
