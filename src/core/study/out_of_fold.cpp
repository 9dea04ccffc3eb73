#include "core/study/out_of_fold.h"

#include "core/base/jobs.h"
#include "core/evaluate/policy_value.h"

namespace ptcate {
namespace {

// Few enough that the covariates stay in cache while every fold's models read them.
constexpr size_t kRowsPerJob = 4096;
constexpr size_t kRankedRows = 2000;
constexpr size_t kShareRows = 200000;

template <typename Job>
void run_blocks(size_t count, const Job& job) {
  run_jobs((count + kRowsPerJob - 1) / kRowsPerJob, [&](size_t block) {
    Rows rows(std::min(kRowsPerJob, count - block * kRowsPerJob));
    std::iota(rows.begin(), rows.end(), block * kRowsPerJob);
    job(rows);
  });
}

std::vector<const PathPoint*> selected_points(const std::vector<FoldFit>& folds) {
  std::vector<const PathPoint*> points;
  points.reserve(folds.size());
  for (const FoldFit& fold : folds) points.push_back(&fold.path.points[fold.path.selected]);
  return points;
}

std::vector<Outputs> effects_at(const std::vector<const PathPoint*>& points, const Study& study,
                                const Rows& rows) {
  std::vector<const Model*> models;
  models.reserve(points.size());
  for (const PathPoint* point : points) models.push_back(&point->effect);
  return effects_by_model(models, study.modifiers, rows);
}

void count_votes(const Study& study, const std::vector<const PathPoint*>& points, const Rows& rows,
                 Outputs& votes) {
  const std::vector<Outputs> effects = effects_at(points, study, rows);
  for (size_t rule = 0; rule < points.size(); ++rule) {
    const Choices arms = points[rule]->choices(effects[rule], study, rows);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (arms[i] > 0) votes[arms[i] - 1][rows[i]] += 1 / static_cast<double>(points.size());
    }
  }
}

template <typename Vector>
void scatter(const Vector& values, const Rows& rows, Vector& out) {
  for (size_t i = 0; i < rows.size(); ++i) out[rows[i]] = values[i];
}

void scatter_each(const Outputs& values, const Rows& rows, Outputs& out) {
  for (size_t k = 0; k < out.size(); ++k) scatter(values[k], rows, out[k]);
}

void apply_rules(const Study& study, const Path& path, size_t selected, const Rows& rows,
                 OutOfFold& out) {
  const std::vector<Outputs> effects = path.effects(study.modifiers, rows);
  for (size_t gamma = 0; gamma < effects.size(); ++gamma) {
    const size_t used = gamma == selected ? path.selected : gamma;
    scatter_each(effects[used], rows, out.effects[gamma]);
    scatter(path.points[used].choices(effects[used], study, rows), rows, out.choices[gamma]);
  }
}

// Every learned gauge's columns in turn.
Outputs expected_loads(const Study& study, const Path& path, const Rows& rows) {
  Outputs all;
  for (const Outputs& gauge : expectations(path.points[path.selected].loads, study.modifiers, rows))
    all.insert(all.end(), gauge.begin(), gauge.end());
  return all;
}

Outputs zeros(size_t columns, size_t rows) {
  Outputs values(columns);
  for (Doubles& column : values) column.resize(rows);
  return values;
}

}  // namespace

OutOfFold out_of_fold(const Study& study, const Identification& identification,
                      const std::vector<FoldFit>& folds, const Path& final_path) {
  const size_t count = study.size();
  OutOfFold out;
  for (const auto& [name, columns] : identification.predict(folds[0].nuisances, study, {0}, 0))
    out.predictions[name] = zeros(columns.size(), count);
  for (size_t gamma = 0; gamma < folds[0].path.points.size(); ++gamma) {
    out.effects.push_back(zeros(study.arms - 1, count));
    out.choices.emplace_back(count);
  }
  Outputs loads = zeros(expected_loads(study, final_path, {0}).size(), count);
  Outputs votes = zeros(study.arms - 1, count);
  std::vector<const PathPoint*> voters = selected_points(folds);
  voters.push_back(&final_path.points[final_path.selected]);
  run_blocks(count, [&](const Rows& rows) {
    const std::vector<Rows> places = places_by_fold(study, rows, folds.size());
    run_jobs(folds.size() + 1, [&](size_t fold) {
      if (fold == folds.size()) return count_votes(study, voters, rows, votes);
      const Rows held = pick(rows, places[fold]);
      for (const auto& [name, columns] :
           identification.predict(folds[fold].nuisances, study, held, fold))
        scatter_each(columns, held, out.predictions.at(name));
      apply_rules(study, folds[fold].path, final_path.selected, held, out);
      scatter_each(expected_loads(study, folds[fold].path, held), held, loads);
    });
  });
  if (!loads.empty()) out.predictions["loads"] = std::move(loads);
  if (folds.size() > 1) out.predictions["votes"] = std::move(votes);
  // Stand-ins come from this split's models too.
  for (const char* name : {"y", "unseen"}) {
    const Span<double> values = study.record[name].span<double>();
    if (study.y_by_fold != nullptr)
      out.predictions[name].emplace_back(values.data, values.data + count);
  }
  return out;
}

Doubles rank_instability(const Study& study, const std::vector<FoldFit>& folds) {
  const Rows rows = spaced_rows(study.size(), kRankedRows);
  const std::vector<Outputs> effects = effects_at(selected_points(folds), study, rows);
  const auto count = static_cast<double>(folds.size());
  Doubles instability(study.arms - 1);
  run_jobs(instability.size(), [&](size_t j) {
    Doubles mean(rows.size());
    double total = 0;
    for (const Outputs& fold : effects) {
      Doubles ranks = rank_positions(fold[j]);
      for (double& rank : ranks) rank -= 0.5;
      total += sum_of_squared_totals(ranks, {}) / count;
      kernels().add_scaled_double(ranks.data(), 1 / count, rows.size(), mean.data());
    }
    const double between = std::max(total - sum_of_squared_totals(mean, {}), 0.0);
    instability[j] = total > 0 ? std::min(1.0, (count - 1) * between / total) : 0;
  });
  return instability;
}

Outputs rule_shares(const Study& study, const Path& path) {
  const Rows rows = spaced_rows(study.size(), kShareRows);
  const std::vector<Outputs> effects = path.effects(study.modifiers, rows);
  const Doubles weight = values_at(study.weight, rows);
  const Sampling sampling{rows.size(), {weight.data(), weight.size()}, {}};
  Outputs shares;
  for (size_t gamma = 0; gamma < effects.size(); ++gamma) {
    shares.push_back(arm_shares(sampling, path.points[gamma].choices(effects[gamma], study, rows),
                                study.arms - 1));
  }
  return shares;
}

Choices rule_choices(const Study& study, const Path& path) {
  const PathPoint& rule = path.points[path.selected];
  Choices arms(study.size());
  run_blocks(study.size(), [&](const Rows& rows) {
    scatter(rule.choices(std::move(effects_at({&rule}, study, rows)[0]), study, rows), rows, arms);
  });
  return arms;
}

}  // namespace ptcate
