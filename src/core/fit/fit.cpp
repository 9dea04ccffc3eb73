#include "core/fit/fit.h"

#include "core/base/jobs.h"
#include "core/learn/stack/default_stack.h"
#include "core/learn/stack/stacking.h"
#include "core/nuisance/propensity_covariates.h"
#include "core/rule/rules.h"

namespace ptcate {
namespace {

// With this many rows, the validation rows are too small a share to be worth a fold's refit.
constexpr size_t kAmpleRows = 200000;

Units tuning_units(const Units& units, const Settings& settings, Seed seed) {
  if (units.size() <= settings.most_rows) return units;
  return units.subset(thin(units, settings.most_rows, seed.stream("thinning")));
}

bool refits_candidates(const FirstStageSettings& settings) {
  return settings.stacks_outcome() && settings.pseudo_outcome == PseudoOutcome::kAuto;
}

// The default candidates at their best: averaged over the `folds` fitted so far, and with a refit
// on all of `units` for those that need no validation rows. Each has an output per arm.
std::vector<Outputs> refitted_outcomes(const Study& study, const Units& units,
                                       const FirstStageSettings& settings,
                                       const std::vector<const Nuisances*>& folds, const Rows& rows,
                                       Seed seed) {
  const std::vector<Refit> refits = in_stage("outcome model", [&] {
    const PropensityCovariates widened(study, units, settings, folds);
    std::vector<Refit> fits =
        refit_candidates(widened.sample(), study.response(), seed.stream("refit"));
    for (Refit& fit : fits) widened.attach_to(fit.model);
    return fits;
  });
  std::vector<Outputs> outcomes(folds[0]->outcome.members.size());
  run_jobs(outcomes.size(), [&](size_t member) {
    Ensemble candidate;
    double rest = 1;
    for (const Refit& refit : refits) {
      if (refit.member != member) continue;
      candidate.add(refit.model, refit.share);
      rest -= refit.share;
    }
    for (const Nuisances* fold : folds)
      candidate.add(fold->outcome.members[member], rest / static_cast<double>(folds.size()));
    outcomes[member] = predict(candidate, study.covariates, rows);
  });
  return outcomes;
}

// Puts those in the place of the folds' own.
void use_refits(const std::vector<Outputs>& outcomes, const std::vector<const Nuisances*>& folds,
                const Units& units, Candidates& candidates) {
  Outputs prognoses;
  Doubles shares(outcomes.size());
  for (size_t c = 0; c < outcomes.size(); ++c) {
    candidates.best[c] = effects_of(outcomes[c]);
    prognoses.push_back(combine(outcomes[c], units.arm_shares()));
    for (const Nuisances* fold : folds)
      shares[c] += fold->outcome.weights[c] / static_cast<double>(folds.size());
  }
  candidates.prognosis = combine(prognoses, shares);
}

// Judges each gamma by the folds' paths, on every row, against the final target.
size_t select_across_folds(const Study& study, const std::vector<FoldFit>& folds,
                           const Target& target, const Path& final_path) {
  const Rows& rows = target.units.rows;
  const std::vector<Rows> places = places_by_fold(study, rows, folds.size());
  std::vector<Choices> choices(final_path.points.size(), Choices(rows.size()));
  run_jobs(folds.size(), [&](size_t fold) {
    const Path& path = folds[fold].path;
    const Rows held = pick(rows, places[fold]);
    const std::vector<Outputs> effects = path.effects(study.modifiers, held);
    for (size_t gamma = 0; gamma < effects.size(); ++gamma) {
      const Choices arms = path.points[gamma].choices(effects[gamma], study, held);
      for (size_t i = 0; i < held.size(); ++i) choices[gamma][places[fold][i]] = arms[i];
    }
  });
  const PathPoint& plain = final_path.points[0];
  return select_gamma(choices,
                      plain.offers(target.values, study, rows).net(plain.tolls.multipliers),
                      target.units, final_path.scale);
}

}  // namespace

Rows training_rows(const Study& study, const Settings& settings, size_t fold) {
  Rows rows;
  for (size_t row = 0; row < study.size(); ++row) {
    if (settings.folds == 1 || static_cast<size_t>(study.fold[row]) != fold) rows.push_back(row);
  }
  return rows;
}

std::vector<Rows> places_by_fold(const Study& study, const Rows& rows, size_t folds) {
  std::vector<Rows> places(folds);
  for (size_t i = 0; i < rows.size(); ++i) places[study.fold[rows[i]]].push_back(i);
  return places;
}

Estimates out_of_fold_estimates(const Study& study, const std::vector<FoldFit>& folds,
                                const Rows& rows) {
  const std::vector<Rows> places = places_by_fold(study, rows, folds.size());
  Estimates estimates;
  for (size_t fold = 0; fold < folds.size(); ++fold) {
    estimates.fill(estimate(folds[fold].nuisances, study, pick(rows, places[fold]), fold),
                   places[fold], rows.size());
  }
  return estimates;
}

FoldStart::FoldStart(const Study& study, const Settings& settings, size_t fold)
    : seed(settings.seed.stream("folds").child(fold)),
      units(tuning_units(study.units(training_rows(study, settings, fold)), settings, seed)),
      split(hold_out(units, seed.stream("holdout"))),
      nuisances(fit_nuisances(study, units, settings.first, split, seed)) {}

Estimates FoldStart::estimates(const Study& study, const Settings& settings, size_t fold) const {
  return settings.folds == 1 ? estimate(nuisances, study, units.rows, fold)
                             : estimate_within(nuisances, study, units, settings.first, fold,
                                               seed.stream("halves"));
}

Path fold_path(const Study& study, const Settings& settings, const Target& target, Seed seed) {
  Path path = fit_path({study, target, settings.second, seed.stream("rule")});
  path.selected = settings.fixed_gamma.value_or(path.selected);
  report_work();
  return path;
}

Units final_units(const Study& study, const Settings& settings) {
  return tuning_units(study.units(first_rows(study.size())), settings,
                      settings.seed.stream("final"));
}

Path final_path(const Study& study, const Settings& settings, const std::vector<FoldFit>& folds,
                const Target& target) {
  report_work();
  Path path = fold_path(study, settings, target, settings.seed.stream("final"));
  if (!settings.fixed_gamma && !path.is_settled)
    path.selected = select_across_folds(study, folds, target, path);
  return path;
}

FoldFit fit_fold(const Study& whole, const Settings& settings, size_t fold) {
  Study study = whole.without_fold(fold);
  FirstStageSettings first = settings.first;
  // A user's own predictions may have seen this fold. A plug-in effect is made of their errors, so
  // the fold's rule follows our own models instead.
  if (!study.mu.empty() && first.outcome) {
    first.pseudo_outcome = PseudoOutcome::kAuto;
    study.mu.clear();
  }
  FoldStart start(study, settings, fold);
  auto& [seed, units, split, nuisances] = start;
  const Estimates estimates = start.estimates(study, settings, fold);
  report_work();
  Candidates candidates{first.stacks_outcome() ? split.validation : first_rows(units.size()),
                        estimates.effects, combine(estimates.mu, units.arm_shares())};
  if (refits_candidates(first) && units.size() < kAmpleRows) {
    use_refits(refitted_outcomes(study, units, first, {&nuisances}, units.rows, seed), {&nuisances},
               units, candidates);
  }
  const Target target = second_stage_target(study, units, estimates, first, [&] {
    return averaged_effects(study, start.units, estimates, candidates).mean;
  });
  return {std::move(nuisances), fold_path(study, settings, target, seed)};
}

FinalStart final_start(const Study& study, const Settings& settings,
                       const std::vector<FoldFit>& folds) {
  const Seed seed = settings.seed.stream("final");
  const Units whole = study.units(first_rows(study.size()));
  Units units = final_units(study, settings);
  Estimates estimates = out_of_fold_estimates(study, folds, units.rows);
  std::vector<const Nuisances*> models;
  models.reserve(folds.size());
  for (const FoldFit& fold : folds) models.push_back(&fold.nuisances);
  Candidates candidates{first_rows(units.size()), estimates.effects,
                        combine(estimates.mu, units.arm_shares())};
  if (refits_candidates(settings.first)) {
    use_refits(refitted_outcomes(study, whole, settings.first, models, units.rows, seed), models,
               units, candidates);
  }
  if (const Record& proposal = study.record["whole_proposal"]; !proposal.empty()) {
    candidates.best.back() = estimates.effects.back() =
        values_at(proposal.columns(study.arms - 1, study.size()), units.rows);
  }
  // No row scores the final model, so it may use a user's own predictions too.
  if (!study.mu.empty() && settings.first.outcome) {
    estimates.effects.insert(estimates.effects.begin(), effects_of(estimates.mu));
    candidates.best.insert(candidates.best.begin(), estimates.effects.front());
  }
  return {std::move(units), std::move(estimates), std::move(candidates)};
}

Estimates cross_fit_nuisances(const Study& study, const Settings& settings) {
  const std::vector<Rows> rows = places_by_fold(study, first_rows(study.size()), settings.folds);
  std::vector<Estimates> parts(settings.folds);
  run_jobs(parts.size(), [&](size_t fold) {
    parts[fold] = estimate(FoldStart(study, settings, fold).nuisances, study, rows[fold], fold);
    parts[fold].effects.clear();
  });
  Estimates estimates;
  for (size_t fold = 0; fold < parts.size(); ++fold)
    estimates.fill(parts[fold], rows[fold], study.size());
  return estimates;
}

}  // namespace ptcate
