#include "core/rule/limited.h"

#include <cmath>

namespace ptcate {
namespace {

Outputs columns_of(const Record& columns, const Study& study, const Rows& rows) {
  return values_at(columns.columns(columns.parts().size(), study.size()), rows);
}

// A fold's rule follows the model that has not seen that fold either. The final one follows all.
Outputs guide_for(const Record& guides, const Study& study, const Rows& rows) {
  const size_t folds = guides.parts().size();
  std::vector<bool> is_seen(folds);
  for (const uint32_t row : rows) is_seen[study.fold[row]] = true;
  const size_t unseen = std::find(is_seen.begin(), is_seen.end(), false) - is_seen.begin();
  if (unseen < folds) return columns_of(guides.parts()[unseen].record, study, rows);
  Outputs mean(study.stakes.treatments(), Doubles(rows.size()));
  for (const Record::Part& fold : guides.parts()) {
    const Outputs own = columns_of(fold.record, study, rows);
    for (size_t j = 0; j < mean.size(); ++j) {
      for (size_t i = 0; i < rows.size(); ++i) mean[j][i] += own[j][i] / static_cast<double>(folds);
    }
  }
  return mean;
}

// About the standard error of a column's mean.
double resolution_of(const Outputs& columns) {
  const auto rows = static_cast<double>(columns[0].size());
  return std::max(std::sqrt(sum_of_squared_totals(columns[0], {})) / rows, 1e-12);
}

}  // namespace

Limited::Limited(const RuleProblem& problem)
    : study_(problem.study),
      rows_(problem.target.units.rows),
      stakes_(study_.stakes),
      keeper_(stakes_, rows_, study_.weight, problem.target.units.cluster),
      lessons_(stakes_.gauges.size()) {
  for (size_t g = 0; g < lessons_.size(); ++g) {
    const Gauge& gauge = stakes_.gauges[g];
    if (!gauge.is_learned()) continue;
    const Record& harm = study_.record["harms"][gauge.outcome];
    Target& lesson = lessons_[g];
    lesson.units = problem.target.units;
    lesson.is_smooth = gauge.kind == Gauge::Kind::kEffects;
    if (lesson.is_smooth) stakes_.measure(g, harm["scores"], study_.size());
    lesson.values = columns_of(gauge.columns, study_, rows_);
    lesson.resolution = resolution_of(lesson.values);
    if (lesson.is_smooth)
      lesson.values = keeper_.centred(g, guide_for(harm["guides"], study_, rows_));
  }
}

Model Limited::centred(size_t gauge, Model model) const {
  const Doubles shortfalls = keeper_.shortfalls(gauge, predict(model, study_.modifiers, rows_));
  for (size_t k = 0; k < shortfalls.size(); ++k) model.intercept[k] += shortfalls[k];
  return model;
}

Tolls Limited::tolls(Outputs effects, Expectations expected) const {
  if (stakes_.limits.empty()) return {};
  return keeper_.tolls({stakes_, std::move(effects), rows_, std::move(expected)});
}

Tolls Limited::tolls(const PathPoint& point) const {
  if (stakes_.limits.empty()) return {};
  Outputs effects = predict(point.effect, study_.modifiers, rows_);
  return tolls(point.openings.applied(std::move(effects), study_.modifiers, rows_),
               expectations(point.loads, study_.modifiers, rows_));
}

}  // namespace ptcate
