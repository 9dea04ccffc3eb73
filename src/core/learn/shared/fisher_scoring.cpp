#include "core/learn/shared/fisher_scoring.h"

#include "core/model/sums.h"

namespace ptcate {
namespace {

// Scoring ends once a step moves the predictors by less than this, in root mean square.
constexpr double kSmallStep = 0.3;
constexpr size_t kLeastInformedRows = 10;

Model fit_working_response(const Table& table, const Units& units, const RowLikelihood& likelihood,
                           const WorkingLearner& learner, const Doubles& own, const Rows& places) {
  Units informed = units.subset(places);
  Doubles working = pick(own, places);
  Doubles residual(places.size());
  for (size_t at = 0; at < places.size(); ++at) {
    const double information = likelihood.information[places[at]];
    informed.weight[at] *= static_cast<float>(information);
    residual[at] = likelihood.score[places[at]] / information;
    working[at] += residual[at];
  }
  informed.normalise_weights();
  return learner({table, std::move(informed), working}, residual);
}

// Takes the whole step, or as much of it as raises the likelihood. Returns that share.
double advance(const Units& units, RowLikelihood& likelihood, const Doubles& change,
               Doubles& predictors) {
  double length = 0;
  for (double wanted = 1;;) {
    kernels().add_scaled_double(change.data(), wanted - length, change.size(), predictors.data());
    length = wanted;
    likelihood.update(predictors);
    double slope = 0;
    double curvature = 1e-12;
    for (size_t i = 0; i < change.size(); ++i) {
      slope += units.weight[i] * likelihood.score[i] * change[i];
      curvature += units.weight[i] * likelihood.information[i] * square(change[i]);
    }
    if (slope > -0.2 * length * curvature || length < 0.1) return length;
    wanted = std::max(length + slope / curvature, length / 2);
  }
}

}  // namespace

Model score_summand(const Table& table, const Units& units, RowLikelihood& likelihood,
                    const WorkingLearner& learner, size_t most_steps, Model summand,
                    Doubles& predictors) {
  Doubles own = fitted_values(summand, table, units);
  likelihood.update(predictors);
  for (size_t step = 0; step < most_steps; ++step) {
    Rows places;
    for (size_t i = 0; i < own.size(); ++i) {
      if (likelihood.information[i] > 1e-6) places.push_back(i);
    }
    if (places.size() < kLeastInformedRows) break;
    const Model next = fit_working_response(table, units, likelihood, learner, own, places);
    const Doubles change = difference(fitted_values(next, table, units), own);
    const double length = advance(units, likelihood, change, predictors);
    Model mixed = constant_model(Doubles(units.arms));
    add_sum(mixed, next, length);
    if (length < 1) add_sum(mixed, summand, 1 - length);
    summand = std::move(mixed);
    kernels().add_scaled_double(change.data(), length, own.size(), own.data());
    if (sum_of_squared_totals(change, {}) < square(kSmallStep) * static_cast<double>(own.size()))
      break;
  }
  return summand;
}

}  // namespace ptcate
