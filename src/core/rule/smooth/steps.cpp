#include "core/rule/smooth/steps.h"

#include <cmath>

namespace ptcate {
namespace {

// The bound is far beyond where any decision is in doubt; it keeps an absurd cost from overflowing.
std::vector<Floats> in_units(const Outputs& benefits, double scale) {
  std::vector<Floats> scaled(benefits.size());
  for (size_t j = 0; j < benefits.size(); ++j) {
    for (const double value : benefits[j])
      scaled[j].push_back(static_cast<float>(std::clamp(value / scale, -1e6, 1e6)));
  }
  return scaled;
}

double root_mean_square(const Outputs& benefits, const Floats& weight) {
  Doubles squares(weight.size());
  for (const Doubles& arm : benefits) {
    for (size_t i = 0; i < arm.size(); ++i) squares[i] += square(arm[i]);
  }
  return std::sqrt(weighted_mean(squares, weight) / static_cast<double>(benefits.size()));
}

float of_arm(const std::vector<Floats>& by_treatment, size_t arm, size_t i) {
  return arm == 0 ? 0 : by_treatment[arm - 1][i];
}

}  // namespace

Retargeter::Retargeter(const InitialFit& initial, const RuleProblem& problem,
                       const PathPoint& limited)
    : initial_(initial),
      settings_(problem.settings),
      least_alpha_steps_(
          problem.target.is_smooth && starts_from_sparse_sum(settings_.effect) ? 40 : 150),
      scale_(settings_.scale) {
  const auto net = [&](Outputs effects) {
    return limited.offers(std::move(effects), problem.study, initial.units.rows)
        .net(limited.tolls.multipliers);
  };
  if (scale_ == 0) {
    scale_ = std::max(
        root_mean_square(net(initial.effects(initial.trained.network)), initial.units.weight),
        problem.target.resolution);
  }
  gain_ = static_cast<float>(problem.study.stakes.direction * initial.unit / scale_);
  t_ = in_units(net(initial.target), scale_);
  offset_ = in_units(net(initial.base_values), scale_);
}

std::vector<Floats> Retargeter::u(const Network& g) const {
  std::vector<Floats> values = outputs_of(g, initial_.features.data(), initial_.units.size());
  for (size_t j = 0; j < values.size(); ++j) {
    for (size_t i = 0; i < values[j].size(); ++i)
      values[j][i] = offset_[j][i] + gain_ * values[j][i];
  }
  return values;
}

// The label is the arm with the best t, and the weight its lead over the mean of the others: |t|
// for one treatment.
Trained Retargeter::fit_alpha(const Network& g, double floor, Seed seed) const {
  const std::vector<Floats> margin = u(g);
  const Choices best = best_arms(t_);
  std::vector<Floats> rival_lead(t_.size(), Floats(best.size()));
  Floats weight(best.size());
  for (size_t j = 0; j < t_.size(); ++j) {
    for (size_t i = 0; i < best.size(); ++i) {
      const size_t rival = j < best[i] ? j : j + 1;
      const float lead = of_arm(margin, rival, i) - of_arm(margin, best[i], i);
      rival_lead[j][i] = settings_.squash ? std::tanh(lead) : lead;
      weight[i] += initial_.units.weight[i] * (of_arm(t_, best[i], i) - of_arm(t_, rival, i)) /
                   static_cast<float>(t_.size());
    }
  }
  Objective objective(initial_.features.data(),
                      {LossKind::kAlpha, t_.size(), 1, 0, static_cast<float>(floor)});
  objective.sides[side::kWeight] = weight.data();
  for (size_t j = 0; j < t_.size(); ++j) objective.sides[side::offset(j)] = rival_lead[j].data();
  const size_t rows = initial_.split.train.size();
  const NetworkPlan standard{{initial_.features.count(), {16, 16}, 1, Activation::kRelu, false},
                             schedule_for(rows, 3, least_alpha_steps_, 0.02),
                             1e-6,
                             0};
  return train_plan(with_settings(standard, settings_.alpha, rows), objective, initial_.split,
                    seed);
}

Trained Retargeter::refit(const Network& g, const Network& alpha, double floor, double gamma,
                          const Holdout& rows, Seed seed) const {
  Floats sharpness = outputs_of(alpha, initial_.features.data(), initial_.units.size())[0];
  for (float& value : sharpness)
    value = static_cast<float>(floor) + (value > 15 ? value : std::log1p(std::exp(value)));
  Objective objective(initial_.features.data(),
                      {LossKind::kPolicy, t_.size(), gain_, static_cast<float>(gamma), 0});
  objective.sides[side::kWeight] = initial_.units.weight.data();
  objective.sides[side::kSharpness] = sharpness.data();
  for (size_t j = 0; j < t_.size(); ++j) {
    objective.sides[side::target(j)] = t_[j].data();
    objective.sides[side::offset(j)] = offset_[j].data();
  }
  objective.ridge = static_cast<float>((1 - gamma) * initial_.plan.ridge * square(gain_));
  Floats emphasis;
  if (settings_.reweight) {
    Doubles inverse;
    for (const float value : sharpness) inverse.push_back(1 / value);
    const double mean = weighted_mean(inverse, initial_.units.weight);
    for (const double value : inverse) emphasis.push_back(static_cast<float>(value / mean));
    objective.sides[side::kEmphasis] = emphasis.data();
  }

  Schedule schedule = initial_.plan.schedule;
  if (initial_.is_linear()) {
    // Too few parameters to overfit by training longer, so it runs to the optimum.
    const double reach = std::max(std::abs(gain_), 1e-3F) *
                         std::sqrt(static_cast<double>(initial_.features.count()));
    schedule = {300, 256, 0.05 / reach, 20, 100, false};
    return train(g, objective, {rows.train, {}}, schedule, seed);
  }
  if (starts_from_sparse_sum(settings_.effect)) schedule.steps = (schedule.steps + 1) / 2;
  schedule.rate *= 0.5 / std::max(1.F, std::abs(gain_));
  return train(g, objective, rows, schedule, seed);
}

double Retargeter::unsmoothed_loss(const Network& g, double gamma) const {
  const std::vector<Floats> margin = u(g);
  const Choices choices = best_arms(margin);
  double sum = 0;
  for (const uint32_t i : initial_.split.validation) {
    double error = 0;
    for (size_t j = 0; j < t_.size(); ++j) error += square(t_[j][i] - margin[j][i]);
    sum += initial_.units.weight[i] * ((1 - gamma) * error / static_cast<double>(t_.size()) -
                                       gamma * of_arm(t_, choices[i], i));
  }
  const double penalty = initial_.plan.schedule.score_penalty
                             ? initial_.plan.ridge * square(gain_) * g.squared_weights()
                             : 0;
  return sum / static_cast<double>(initial_.split.validation.size()) + (1 - gamma) * penalty;
}

}  // namespace ptcate
