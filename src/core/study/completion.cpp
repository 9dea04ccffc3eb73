#include "core/study/completion.h"

#include "core/base/jobs.h"

namespace ptcate {
namespace {

// An error in these models enters only as a product with the other's, so this many rows will do.
constexpr size_t kMostModelRows = 200000;
constexpr size_t kCompletedPerJob = 8192;

// The least chance of being followed that the smallest arm can work with: 5%, or what ten rows are
// of a small arm, or two hundred of a large one.
double least_followed(const Study& study) {
  const auto smallest = static_cast<double>(study.smallest_arm());
  return std::max(std::min(0.05, 200 / smallest), std::min(0.2, 10 / smallest));
}

// On all rows, if there is no such fold.
std::unique_ptr<StandIns> fit_without(size_t fold, const Study& study, const Outcome& outcome,
                                      const Settings& settings) {
  const Seed seed = settings.seed.stream("follow-up").child(fold);
  const Units units = study.units(training_rows(study, settings, fold));
  return outcome.fit(study,
                     units.subset(thin(units, std::min(kMostModelRows, settings.most_rows), seed)),
                     least_followed(study), seed);
}

struct Completed {
  Doubles y, unseen;  // each row's, from its own fold's models
  Doubles by_fold;    // a column per fold; empty if not wanted
  Outputs proposal;   // by treatment, like `by_fold`

  void fill(const StandIns& models, const Study& study, size_t fold, size_t first, size_t last) {
    const auto is_own = [&](size_t row) { return static_cast<size_t>(study.fold[row]) == fold; };
    Rows rows;
    for (size_t row = first; row < last; ++row) {
      if (!by_fold.empty() || is_own(row)) rows.push_back(row);
    }
    const Completion done = models.complete(rows);
    for (size_t i = 0; i < rows.size(); ++i) {
      if (is_own(rows[i])) {
        y[rows[i]] = done.y[i];
        unseen[rows[i]] = done.unseen[i];
      }
      if (by_fold.empty()) continue;
      const size_t at = fold * study.size() + rows[i];
      by_fold[at] = done.y[i];
      for (size_t j = 0; j < proposal.size(); ++j)
        proposal[j][at] = done.mu[j + 1][i] - done.mu[0][i];
    }
  }
};

}  // namespace

Record fresh_folds(const Study& study, const Settings& settings) {
  const Rows fold =
      assign_folds(study.units(first_rows(study.size())), settings.folds, settings.seed);
  Record change;
  change.add("held_out_in", Record(std::vector<int32_t>(fold.begin(), fold.end())));
  return change;
}

size_t unseen_count(const Study& study, const Outcome& outcome) {
  size_t count = 0;
  for (size_t row = 0; row < study.size(); ++row) count += outcome.is_seen(row) ? 0 : 1;
  return count;
}

Record stand_ins(const Study& study, const Outcome& outcome, const Settings& settings,
                 bool is_for_training, FoldModels* earlier) {
  Record change;
  if (unseen_count(study, outcome) == 0) return change;
  const size_t rows = study.size();
  Completed out{
      Doubles(rows), Doubles(rows), Doubles(is_for_training ? rows * settings.folds : 0), {}};
  if (is_for_training && outcome.proposes_effects())
    out.proposal.assign(study.arms - 1, out.by_fold);
  FoldModels alone;
  FoldModels& kept = earlier != nullptr ? *earlier : alone;
  kept.resize(settings.folds);
  run_jobs(settings.folds, [&](size_t fold) {
    std::unique_ptr<StandIns> models;
    for (size_t at = 0; at < kept[fold].size() && !models; ++at)
      models = outcome.share(study, *kept[fold][at]);
    if (!models) models = fit_without(fold, study, outcome, settings);
    run_jobs((rows + kCompletedPerJob - 1) / kCompletedPerJob, [&](size_t job) {
      out.fill(*models, study, fold, job * kCompletedPerJob,
               std::min((job + 1) * kCompletedPerJob, rows));
    });
    kept[fold].push_back(std::move(models));
    report_work();
  });
  change.add("y", Record(std::move(out.y)));
  change.add("unseen", Record(std::move(out.unseen)));
  change.add("is_binary", Record::of(0));
  if (!is_for_training) return change;
  change.add("y_by_fold", Record(std::move(out.by_fold)));
  change.add("proposal", Record(std::move(out.proposal)));
  return change;
}

Record whole_proposal(const Study& study, const Outcome& outcome, const Settings& settings) {
  Record change;
  if (study.proposal.empty() || settings.folds == 1) return change;
  const std::unique_ptr<StandIns> models = fit_without(settings.folds, study, outcome, settings);
  Outputs effects(study.arms - 1, Doubles(study.size()));
  run_jobs((study.size() + kCompletedPerJob - 1) / kCompletedPerJob, [&](size_t job) {
    Rows rows(std::min(kCompletedPerJob, study.size() - job * kCompletedPerJob));
    std::iota(rows.begin(), rows.end(), job * kCompletedPerJob);
    const Outputs own = effects_of(models->complete(rows).mu);
    for (size_t j = 0; j < own.size(); ++j)
      std::copy(own[j].begin(), own[j].end(), &effects[j][rows[0]]);
  });
  change.add("whole_proposal", Record(std::move(effects)));
  return change;
}

std::vector<SurvivalScores> survival_scores(const Study& study, const Outcome& outcome,
                                            const Settings& settings, const Doubles& times) {
  const std::vector<Rows> rows = places_by_fold(study, first_rows(study.size()), settings.folds);
  std::vector<SurvivalScores> all(
      times.size(), {Doubles(study.size()), Outputs(study.arms, Doubles(study.size()))});
  run_jobs(settings.folds, [&](size_t fold) {
    const std::vector<SurvivalScores> part =
        fit_without(fold, study, outcome, settings)->survival(rows[fold], times);
    for (size_t t = 0; t < times.size(); ++t) {
      for (size_t i = 0; i < rows[fold].size(); ++i) {
        all[t].y[rows[fold][i]] = part[t].y[i];
        for (size_t arm = 0; arm < study.arms; ++arm)
          all[t].mu[arm][rows[fold][i]] = part[t].mu[arm][i];
      }
    }
  });
  return all;
}

}  // namespace ptcate
