#include "core/rule/path.h"

#include <cmath>

#include "core/decide/allocation.h"

namespace ptcate {

std::vector<Outputs> effects_by_model(const std::vector<const Model*>& models, const Table& table,
                                      const Rows& rows) {
  Outputs all = predict_each(models, table, rows);
  std::vector<Outputs> effects(models.size());
  for (size_t at = 0; at < all.size(); ++at)
    effects[at / models[0]->outputs()].push_back(std::move(all[at]));
  return effects;
}

std::vector<Outputs> Path::effects(const Table& modifiers, const Rows& rows) const {
  std::vector<const Model*> models;
  models.reserve(points.size());
  for (const PathPoint& point : points) models.push_back(&point.effect);
  return effects_by_model(models, modifiers, rows);
}

Doubles RuleProblem::multipliers(const Outputs& effects, const Rows& rows) const {
  Doubles found;
  for (const Limit& limit : study.stakes.limits) {
    const Outputs benefits = study.stakes.benefits(effects, rows, found);
    found.push_back(least_multiplier({limit, rows, benefits, study.weight, {}}));
  }
  return found;
}

size_t select_gamma(const std::vector<Choices>& choices, const Outputs& benefits,
                    const Units& units, double scale) {
  Doubles gains(choices.size());
  Doubles change(units.size());
  const auto benefit = [&](size_t place, size_t i) {
    return choices[place][i] == 0 ? 0 : benefits[choices[place][i] - 1][i];
  };
  for (size_t place = 1; place < choices.size(); ++place) {
    for (size_t i = 0; i < change.size(); ++i)
      change[i] = (benefit(place, i) - benefit(0, i)) / scale;
    const double gain = weighted_mean(change, units.weight);
    for (size_t i = 0; i < change.size(); ++i) change[i] = units.weight[i] * (change[i] - gain);
    const double error = std::sqrt(sum_of_squared_totals(change, units.cluster)) /
                         static_cast<double>(change.size());
    if (gain > std::max(2 * error, 1e-3)) gains[place] = gain;
  }
  const double enough = 0.9 * *std::max_element(gains.begin(), gains.end());
  return std::find_if(gains.begin(), gains.end(),
                      [enough](double gain) { return gain >= enough; }) -
         gains.begin();
}

}  // namespace ptcate
