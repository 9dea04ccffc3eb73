#include "core/fit/fit.h"

#include "core/base/jobs.h"

namespace ptcate {
namespace {

// Few enough that the covariates stay in cache while every fold's models read them.
constexpr size_t kRowsPerJob = 4096;
// With this many rows, the validation rows are too small a share to be worth a fold's refit.
constexpr size_t kAmpleRows = 200000;
// The stepwise model varies most from sample to sample, so it gains most from averaging over folds.
constexpr std::array<double, 3> kRefitShares{0.5, 0.8, 0};

// For each fold, the places in `rows` that belong to it.
std::vector<Rows> places_by_fold(const Study& study, const Rows& rows, size_t folds) {
  std::vector<Rows> places(folds);
  for (size_t i = 0; i < rows.size(); ++i) places[study.fold[rows[i]]].push_back(i);
  return places;
}

Rows training_rows(const Study& study, const Settings& settings, size_t fold) {
  Rows rows;
  for (size_t row = 0; row < study.size(); ++row) {
    if (settings.folds == 1 || static_cast<size_t>(study.fold[row]) != fold) rows.push_back(row);
  }
  return rows;
}

Units tuning_units(const Units& units, const Settings& settings, Seed seed) {
  return units.size() <= settings.most_rows ? units
                                            : units.subset(thin(units, settings.most_rows, seed));
}

struct FoldStart {
  Units units;
  Holdout split;
  Nuisances nuisances;
};

// The first stage without the rows of `fold`. Uses children 0 to 2 of the seed.
FoldStart start_fold(const Study& study, const Settings& settings, size_t fold, Seed seed) {
  FoldStart start;
  start.units =
      tuning_units(study.units(training_rows(study, settings, fold)), settings, seed.child(0));
  start.split = hold_out(start.units, seed.child(1));
  start.nuisances = fit_nuisances(study, start.units, settings.first, start.split, seed.child(2));
  return start;
}

bool refits_candidates(const Settings& settings) {
  return settings.first.outcome.kind == LearnerKind::kAuto &&
         settings.first.pseudo_outcome == PseudoOutcome::kAuto;
}

// The default candidates' effects at their best: averaged over the `stacks` fitted so far, and with
// a refit on all of `units` for those that need no validation rows.
std::vector<Doubles> refitted_effects(const Study& study, const Units& units,
                                      const std::vector<const Ensemble*>& stacks, const Rows& rows,
                                      Seed seed) {
  const std::vector<Model> refits = in_stage("outcome model", [&] {
    return fit_self_tuned(sample_for(Role::kOutcome, study, units), seed);
  });
  std::vector<Doubles> effects(stacks[0]->members.size());
  run_jobs(effects.size(), [&](size_t j) {
    Ensemble candidate;
    if (j < refits.size()) candidate.add(refits[j], kRefitShares.at(j));
    for (const Ensemble* stack : stacks)
      candidate.add(stack->members[j],
                    (1 - kRefitShares.at(j)) / static_cast<double>(stacks.size()));
    const Outputs arms = predict(candidate, study.covariates, rows);
    effects[j] = difference(arms[1], arms[0]);
  });
  return effects;
}

// Judges each gamma by the folds' paths, on every row, against the final target.
size_t select_across_folds(const Study& study, const std::vector<FoldFit>& folds,
                           const Target& target, double scale) {
  const Rows& rows = target.units.rows;
  const std::vector<Rows> places = places_by_fold(study, rows, folds.size());
  std::vector<Doubles> margins(folds[0].path.points.size(), Doubles(rows.size()));
  run_jobs(folds.size(), [&](size_t fold) {
    const Outputs effects =
        predict_each(folds[fold].path.effect_models(), study.modifiers, pick(rows, places[fold]));
    for (size_t gamma = 0; gamma < effects.size(); ++gamma) {
      for (size_t i = 0; i < places[fold].size(); ++i) {
        const uint32_t place = places[fold][i];
        margins[gamma][place] = effects[gamma][i] - study.threshold[rows[place]];
      }
    }
  });
  const Doubles benefit = difference(target.values, values_at(study.threshold, rows));
  return select_gamma(margins, benefit, target.units, scale);
}

// The jackknife variance of each row's decision over the folds' rules and the final one, at most
// 1/4.
void measure_instability(const Study& study, const std::vector<FoldFit>& folds,
                         const Path& final_path, const Rows& rows, double* out) {
  std::vector<const Model*> rules{&final_path.points[final_path.selected].effect};
  for (const FoldFit& fold : folds) rules.push_back(&fold.path.points[fold.path.selected].effect);
  const Outputs effects = predict_each(rules, study.modifiers, rows);
  for (size_t i = 0; i < rows.size(); ++i) {
    double above = 0;
    for (const Doubles& effect : effects) above += effect[i] > study.threshold[rows[i]] ? 1 : 0;
    const double share = above / static_cast<double>(rules.size());
    out[rows[i]] = std::min(0.25, static_cast<double>(folds.size() - 1) * share * (1 - share));
  }
}

void score_fold(const Study& study, const FoldFit& fit, size_t fold, size_t selected,
                const Rows& rows, const RowResults& out) {
  const Estimates estimates = estimate(fit.nuisances, study, rows, fold);
  const Outputs effects = predict_each(fit.path.effect_models(), study.modifiers, rows);
  for (size_t i = 0; i < rows.size(); ++i) {
    out.mu0[rows[i]] = estimates.mu0[i];
    out.mu1[rows[i]] = estimates.mu1[i];
    out.propensity[rows[i]] = estimates.propensity[i];
    for (size_t gamma = 0; gamma < effects.size(); ++gamma) {
      out.effects[gamma][rows[i]] = effects[gamma == selected ? fit.path.selected : gamma][i];
    }
  }
}

}  // namespace

FoldFit fit_fold(const Study& study, const Settings& settings, size_t fold) {
  const Seed seed = settings.seed.child(fold + 1);
  const bool in_sample = settings.folds == 1;
  auto [units, split, nuisances] = start_fold(study, settings, fold, seed);
  FoldFit fit{std::move(nuisances), {}};
  const Estimates estimates =
      in_sample ? estimate(fit.nuisances, study, units.rows, fold)
                : estimate_within(fit.nuisances, study, units, settings.first, fold, seed.child(3));
  report_work();
  const Rows honest = settings.first.outcome.kind == LearnerKind::kAuto ? split.validation
                                                                        : first_rows(units.size());
  const Target target = second_stage_target(
      study, units, estimates, honest,
      refits_candidates(settings) && units.size() < kAmpleRows
          ? refitted_effects(study, units, {&fit.nuisances.outcome}, units.rows, seed.child(6))
          : estimates.effects,
      settings.first, seed.child(4));
  fit.path = fit_path(study, target, settings.second, seed.child(5));
  fit.path.selected = settings.fixed_gamma.value_or(fit.path.selected);
  report_work();
  return fit;
}

Path fit_final(const Study& study, const Settings& settings, const std::vector<FoldFit>& folds) {
  if (folds.size() == 1) return folds[0].path;
  const Seed seed = settings.seed.child(0);
  Units whole = study.units(first_rows(study.size()));
  const Units units = tuning_units(whole, settings, seed.child(0));
  const std::vector<Rows> places = places_by_fold(study, units.rows, folds.size());
  Estimates estimates;
  for (size_t fold = 0; fold < folds.size(); ++fold) {
    estimates.fill(estimate(folds[fold].nuisances, study, pick(units.rows, places[fold]), fold),
                   places[fold], units.size());
  }
  std::vector<const Ensemble*> stacks;
  stacks.reserve(folds.size());
  for (const FoldFit& fold : folds) stacks.push_back(&fold.nuisances.outcome);
  const Target target =
      second_stage_target(study, units, estimates, first_rows(units.size()),
                          refits_candidates(settings)
                              ? refitted_effects(study, whole, stacks, units.rows, seed.child(1))
                              : estimates.effects,
                          settings.first, seed.child(2));
  estimates = {};
  whole = {};
  report_work();
  Path path = fit_path(study, target, settings.second, seed.child(3));
  path.selected = settings.fixed_gamma ? *settings.fixed_gamma
                                       : select_across_folds(study, folds, target, path.scale);
  report_work();
  return path;
}

Estimates cross_fit_nuisances(const Study& study, const Settings& settings) {
  const std::vector<Rows> rows = places_by_fold(study, first_rows(study.size()), settings.folds);
  std::vector<Estimates> parts(settings.folds);
  run_jobs(parts.size(), [&](size_t fold) {
    const FoldStart start = start_fold(study, settings, fold, settings.seed.child(fold + 1));
    parts[fold] = estimate(start.nuisances, study, rows[fold], fold);
  });
  Estimates estimates;
  for (size_t fold = 0; fold < parts.size(); ++fold)
    estimates.fill(parts[fold], rows[fold], study.size());
  return estimates;
}

void score_rows(const Study& study, const std::vector<FoldFit>& folds, const Path& final_path,
                const RowResults& out) {
  run_jobs((study.size() + kRowsPerJob - 1) / kRowsPerJob, [&](size_t job) {
    Rows rows(std::min(kRowsPerJob, study.size() - job * kRowsPerJob));
    std::iota(rows.begin(), rows.end(), job * kRowsPerJob);
    const std::vector<Rows> places = places_by_fold(study, rows, folds.size());
    run_jobs(folds.size() + 1, [&](size_t fold) {
      if (fold == folds.size())
        return measure_instability(study, folds, final_path, rows, out.instability);
      score_fold(study, folds[fold], fold, final_path.selected, pick(rows, places[fold]), out);
    });
  });
}

}  // namespace ptcate
