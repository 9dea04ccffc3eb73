#include "core/study/fit_study.h"

#include "core/identify/unconfounded/cutoffs.h"
#include "core/study/completion.h"
#include "core/study/out_of_fold.h"
#include "core/study/own_learners.h"
#include "core/study/splits.h"

namespace ptcate {
namespace {

// How much the z-score of a gain varies from split to split, where it is close.
constexpr double kSplitDeviation = 0.4;
// The verdict is settled once it is this many standard errors of the splits' mean from changing.
constexpr double kSettledDistance = 2;
constexpr size_t kMostSplits = 30, kMostSplitsWithOwnLearners = 5;
// Over all splits. With more rows, a verdict is seldom close.
constexpr size_t kMostSplitRows = 200000;

struct Split {
  Study study;
  std::vector<FoldFit> folds;
};

class Fitter {
 public:
  Fitter(const Study& study, const Outcome& outcome, const Identification& identification,
         const Plan& plan, FoldRunner& runner)
      : study_(study),
        outcome_(outcome),
        identification_(identification),
        plan_(plan),
        runner_(runner) {}

  // Fits the final model too. Returns the split's own table.
  OutOfFold first_split(Fit& fit) {
    Split split = cross_fit(plan_.settings, "Cross-fitting");
    const Study& study = split.study;
    OutOfFold table;
    runner_.compute({"Final model", 2}, [&] {
      fit.path = identification_.train_final(study, plan_.settings, split.folds);
      fit.spread = identification_.train_spread(study, plan_.settings, split.folds, fit.path);
      fit.rows.add("final_shares", Record(rule_shares(study, fit.path)));
      fit.rows.add("instability", Record(rank_instability(study, split.folds)));
      table = out_of_fold(study, identification_, split.folds, fit.path);
    });
    std::vector<int32_t> fold(study.size());
    for (size_t i = 0; i < fold.size(); ++i) fold[i] = study.fold[i] + 1;
    fit.rows.add("fold", Record(std::move(fold)));
    fit.rows.add("folds", Record(std::vector{static_cast<int32_t>(plan_.settings.folds)}));
    fit.rows.add("selected", Record(std::vector{static_cast<int32_t>(fit.path.selected) + 1}));
    fit.folds = std::move(split.folds);
    return table;
  }

  void split_again(const Fit& fit, Splits& splits) {
    Settings settings = plan_.settings;
    // Retargeting is most of the work, and where no fold has gained by it another split will not.
    const auto is_plain = [](const FoldFit& fold) { return fold.path.selected == 0; };
    if (fit.path.selected == 0 && std::all_of(fit.folds.begin(), fit.folds.end(), is_plain)) {
      settings.second.gammas = {0};
      settings.second.needs_alpha = false;
    }
    while (splits.count() < most_splits() && (plan_.repeats || !is_settled(fit, splits))) {
      // A seed must fit in the integers of the caller's own learners.
      settings.seed =
          Seed(plan_.settings.seed.stream("splits").child(splits.count()).value() >> 33U);
      const Split split = cross_fit(settings, "Splitting again");
      runner_.compute({"Splitting again", 0}, [&] {
        splits.add(out_of_fold(split.study, identification_, split.folds, fit.path));
      });
    }
  }

  // The study's record with these fields, and with what follows from them.
  Record settled(Record& fields) const {
    Record rows = study_.record;
    rows.set_all(fields);
    const Record more = identification_.settle(rows, plan_.clipping);
    fields.set_all(more);
    rows.set_all(more);
    return rows;
  }

 private:
  Split cross_fit(const Settings& settings, const char* stage) {
    Record change;
    runner_.compute({stage, 0}, [&] {
      change = fresh_folds(study_, settings);
      change.set_all(stand_ins(study_.with(change), outcome_, settings, true));
    });
    change.set_all(own_predictions(study_.with(change), settings, runner_));
    Split split{study_.with(change), runner_.distribute(change, settings)};
    if (!split.folds.empty()) return split;
    split.folds.resize(settings.folds);
    runner_.compute({stage, 2 * settings.folds}, [&] {
      run_jobs(settings.folds, [&](size_t fold) {
        split.folds[fold] = identification_.train_fold(split.study, settings, fold);
      });
    });
    return split;
  }

  size_t most_splits() const {
    if (plan_.settings.folds == 1) return 1;
    const bool is_slow =
        runner_.has_learner(Role::kOutcome) || runner_.has_learner(Role::kPropensity);
    return plan_.repeats.value_or(std::min(is_slow ? kMostSplitsWithOwnLearners : kMostSplits,
                                           kMostSplitRows / study_.size()));
  }

  bool is_settled(const Fit& fit, const Splits& splits) {
    double distance = 0;
    runner_.compute({"Judging", 0}, [&] {
      Record fields = fit.rows;
      fields.set_all(splits.view());
      distance = judgement_of(settled(fields), study_.stakes).distance;
    });
    return distance >
           kSettledDistance * kSplitDeviation / std::sqrt(static_cast<double>(splits.count()));
  }

  const Study& study_;
  const Outcome& outcome_;
  const Identification& identification_;
  const Plan& plan_;
  FoldRunner& runner_;
};

}  // namespace

Fit fit_study(const Study& study, const Outcome& outcome, const Identification& identification,
              Plan plan, FoldRunner& runner) {
  const double rarest =
      static_cast<double>(study.smallest_arm()) / static_cast<double>(study.size());
  Fit fit;
  fit.least_propensity = plan.clipping.least =
      plan.clipping.asked.value_or(std::min(0.01, least_propensity(study.size(), rarest)));
  plan.settings.first.clip = plan.clipping.clip();
  fit.unseen = unseen_count(study, outcome);

  Fitter fitter(study, outcome, identification, plan, runner);
  OutOfFold first = fitter.first_split(fit);
  Splits splits(std::move(first), fit.path.selected);
  fitter.split_again(fit, splits);
  fit.rows.set_all(std::move(splits).release());
  runner.compute({"Judging", 0}, [&] {
    const Record rows = fitter.settled(fit.rows);
    fit.results = results_of(rows, study.stakes);
    fit.support = learn_support(study.modifiers, identification, rows);
  });
  return fit;
}

}  // namespace ptcate
