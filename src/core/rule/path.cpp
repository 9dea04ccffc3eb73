#include "core/rule/path.h"

#include <cmath>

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

Expectations expectations(const std::vector<Model>& loads, const Table& modifiers,
                          const Rows& rows) {
  Expectations expected(loads.size());
  for (size_t g = 0; g < loads.size(); ++g) {
    if (loads[g].outputs() > 0) expected[g] = predict(loads[g], modifiers, rows);
  }
  return expected;
}

Offers PathPoint::offers(Outputs effects, const Study& study, const Rows& rows) const {
  return {study.stakes, openings.applied(std::move(effects), study.modifiers, rows), rows,
          expectations(loads, study.modifiers, rows)};
}

Choices PathPoint::choices(Outputs effects, const Study& study, const Rows& rows) const {
  return offers(std::move(effects), study, rows).choices(tolls, [&](size_t i) {
    return int64_t{rows[i]} + 1;
  });
}

// A budget's toll on the dearest arm can be as many times the largest benefit as there are arms.
Openings RuleProblem::openings() const {
  if (!target.margins) return {};
  double largest = target.resolution;
  for (const Doubles& arm : study.stakes.benefits(target.values, target.units.rows)) {
    for (const double benefit : arm) largest = std::max(largest, std::abs(benefit));
  }
  return {*target.margins, study.stakes.direction * 2 * kMostArms * largest};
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
