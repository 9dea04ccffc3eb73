#include "core/retarget/steps.h"

#include <cmath>

namespace ptcate {
namespace {

// Far beyond where any decision is in doubt; it keeps an absurd cost from overflowing a float.
float bounded(double value) { return static_cast<float>(std::clamp(value, -1e6, 1e6)); }

}  // namespace

Retargeter::Retargeter(const InitialFit& initial, const Doubles& threshold, double least_scale,
                       const RetargetSettings& settings)
    : initial_(initial), settings_(settings), scale_(settings.scale) {
  const Sample& sample = initial.sample;
  if (scale_ == 0) {
    const Floats outputs =
        first_output(initial.trained.network, initial.features.data(), sample.size());
    Doubles margin(sample.size());
    for (size_t i = 0; i < sample.size(); ++i)
      margin[i] = square(initial.base_values[i] + initial.unit * outputs[i] - threshold[i]);
    scale_ = std::max(std::sqrt(weighted_mean(margin, sample.weight)), least_scale);
  }
  gain_ = static_cast<float>(initial.unit / scale_);
  for (size_t i = 0; i < sample.size(); ++i) {
    t_.push_back(bounded((sample.target(i) - threshold[i]) / scale_));
    offset_.push_back(bounded((initial.base_values[i] - threshold[i]) / scale_));
  }
}

Floats Retargeter::u(const Network& g) const {
  Floats values = first_output(g, initial_.features.data(), t_.size());
  for (size_t i = 0; i < values.size(); ++i) values[i] = offset_[i] + gain_ * values[i];
  return values;
}

Trained Retargeter::fit_alpha(const Network& g, double floor, Seed seed) const {
  Floats margin = u(g);
  for (size_t i = 0; i < margin.size() && settings_.squash; ++i) margin[i] = std::tanh(margin[i]);
  Objective objective;
  objective.inputs = initial_.features.data();
  objective.loss = {LossKind::kAlpha, 1, 0, static_cast<float>(floor)};
  objective.side = {t_.data(), initial_.sample.weight.data()};
  objective.side[kExtra] = margin.data();
  const size_t rows = initial_.split.train.size();
  const NetworkPlan standard{{initial_.features.count(), {16, 16}, 1, Activation::kRelu, false},
                             schedule_for(rows, 3, 150, 0.02),
                             1e-6,
                             0};
  return train_plan(with_settings(standard, settings_.alpha, rows), objective, initial_.split,
                    seed);
}

Trained Retargeter::refit(const Network& g, const Network& alpha, double floor, double gamma,
                          const Holdout& rows, Seed seed) const {
  Floats sharpness = first_output(alpha, initial_.features.data(), t_.size());
  for (float& value : sharpness)
    value = static_cast<float>(floor) + (value > 15 ? value : std::log1p(std::exp(value)));
  Objective objective;
  objective.inputs = initial_.features.data();
  objective.loss = {LossKind::kPolicy, gain_, static_cast<float>(gamma), 0};
  objective.side = {t_.data(), initial_.sample.weight.data(), offset_.data()};
  objective.side[kExtra] = sharpness.data();
  objective.ridge = static_cast<float>((1 - gamma) * initial_.plan.ridge * square(gain_));
  Floats emphasis;
  if (settings_.reweight) {
    Doubles inverse;
    for (const float value : sharpness) inverse.push_back(1 / value);
    const double mean = weighted_mean(inverse, initial_.sample.weight);
    for (const double value : inverse) emphasis.push_back(static_cast<float>(value / mean));
    objective.side[kEmphasis] = emphasis.data();
  }

  Schedule schedule = initial_.plan.schedule;
  if (initial_.is_linear()) {
    // Too few parameters to overfit by training longer, so it runs to the optimum.
    const double reach =
        std::max(gain_, 1e-3F) * std::sqrt(static_cast<double>(initial_.features.count()));
    schedule = {300, 256, 0.05 / reach, 20, 100, false};
    return train(g, objective, {rows.train, {}}, schedule, seed);
  }
  if (starts_from_expansion(settings_.effect)) schedule.steps = (schedule.steps + 1) / 2;
  schedule.rate *= 0.5 / std::max(1.F, gain_);
  return train(g, objective, rows, schedule, seed);
}

double Retargeter::unsmoothed_loss(const Network& g, double gamma) const {
  const Floats margin = u(g);
  double sum = 0;
  for (const uint32_t i : initial_.split.validation) {
    sum += initial_.sample.weight[i] *
           ((1 - gamma) * square(t_[i] - margin[i]) - (margin[i] > 0 ? gamma * t_[i] : 0));
  }
  const double penalty = initial_.plan.schedule.score_penalty
                             ? initial_.plan.ridge * square(gain_) * g.squared_weights()
                             : 0;
  return sum / static_cast<double>(initial_.split.validation.size()) + (1 - gamma) * penalty;
}

}  // namespace ptcate
