#include "core/study/fit_study.h"

#include "core/study/completion.h"
#include "core/study/limit_loads.h"
#include "core/study/out_of_fold.h"
#include "core/study/own_learners.h"
#include "core/study/splits.h"

namespace ptcate {
namespace {

// How much the z-score of a gain varies from split to split, where it is close.
constexpr double kSplitDeviation = 0.4;
// The verdict is settled once it is this many standard errors of the splits' mean from changing.
constexpr double kSettledDistance = 2;
constexpr size_t kMostSplits = 10, kMostSplitsWithOwnLearners = 5;
// Over all splits. With more rows, a verdict is seldom close.
constexpr size_t kMostSplitRows = 200000;
// In the units of the progress bar, of which a fold has two.
constexpr size_t kFinalWork = 3, kJudgingWork = 1;

// One outcome's folds, and what they were trained on.
struct CrossFit {
  Study study;
  Settings settings;
  std::vector<FoldFit> folds;
};

struct Split : CrossFit {
  std::vector<CrossFit> further;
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
  Splits first_split(Fit& fit) {
    runner_.expect(plan_.repeats.value_or(1) * split_work() + kFinalWork + kJudgingWork);
    Split split = cross_fit(plan_.settings, "Cross-fitting");
    const Study& study = split.study;
    std::optional<Splits> splits;
    runner_.compute({"Final model", kFinalWork}, [&] {
      const Study proposing = study.with(whole_proposal(study, outcome_, plan_.settings));
      FinalFit trained = identification_.train_final(proposing, plan_.settings, split.folds);
      fit.path = std::move(trained.path);
      fit.spread = std::move(trained.spread);
      fit.rows.add("final_shares", Record(rule_shares(study, fit.path)));
      if (!study.stakes.limits.empty())
        fit.rows.add("final_choices", Record(rule_choices(study, fit.path)));
      fit.rows.add("instability", Record(rank_instability(study, split.folds)));
      fit.rows.set_all(identification_.survey(study));
      splits.emplace(tables_of(split, fit.path), fit.path.selected);
    });
    std::vector<int32_t> fold(study.size());
    for (size_t i = 0; i < fold.size(); ++i) fold[i] = study.fold[i] + 1;
    fit.rows.add("fold", Record(std::move(fold)));
    fit.rows.add("folds", Record(std::vector{static_cast<int32_t>(plan_.settings.folds)}));
    fit.rows.add("selected", Record(std::vector{static_cast<int32_t>(fit.path.selected) + 1}));
    fit.folds = std::move(split.folds);
    for (CrossFit& further : split.further) fit.further_folds.push_back(std::move(further.folds));
    return std::move(*splits);
  }

  void split_again(const Fit& fit, Splits& splits) {
    Settings settings = plan_.settings;
    // Where no fold has gained by retargeting, another split will not.
    const auto is_plain = [](const FoldFit& fold) { return fold.path.selected == 0; };
    if (fit.path.selected == 0 && std::all_of(fit.folds.begin(), fit.folds.end(), is_plain)) {
      settings.second.gammas = {0};
      settings.second.needs_alpha = false;
    }
    while (splits.count() < most_splits() && (plan_.repeats || !is_settled(fit, splits))) {
      if (splits.count() == 1 && !plan_.repeats) runner_.expect((most_splits() - 1) * split_work());
      // The same for any seed, so that trying seeds cannot buy a verdict. It must fit in the
      // integers of the caller's own learners.
      settings.seed = Seed(Seed(0).stream("splits").child(splits.count()).value() >> 33U);
      const Split split = cross_fit(settings, "Splitting again");
      runner_.compute({"Splitting again", 0}, [&] { splits.add(tables_of(split, fit.path)); });
    }
  }

  // The study's record with these fields, and with what follows from them.
  Record settled(Record& fields) const {
    Record rows = study_.record;
    rows.set_all(fields);
    Record also = study_.record["also"];
    for (size_t at = 0; at < fields["also"].parts().size(); ++at) {
      Record& own = also.parts()[at].record;
      own.add("recorded", own["y"]);
      own.set_all(fields["also"].parts()[at].record);
    }
    rows.set("also", also);
    const Record more = identification_.settle(rows, plan_.clipping);
    fields.set_all(more);
    rows.set_all(more);
    return rows;
  }

 private:
  Split cross_fit(const Settings& settings, const char* stage) {
    follow_up_models_.clear();
    Record shared;
    runner_.compute({stage, 0}, [&] { shared = fresh_folds(study_, settings); });
    shared.set_all(own_predictions(study_.with(shared), settings, runner_, Role::kPropensity));
    Split split;
    Record harms;
    for (const Record::Part& part : study_.record["also"].parts()) {
      CrossFit& further = split.further.emplace_back();
      further.study = study_.with(shared).with(in_place_of_main(part.record));
      further.study.stakes = {further_stakes(study_.stakes).cost, 1, {}};
      further.settings = further_settings(settings, runner_);
      complete(further, *outcome_from(part.record["outcome"], study_.size()), stage);
      train(further, stage);
      if (!limits_outcome(study_.stakes, part.name)) continue;
      runner_.compute({stage, 0}, [&] {
        harms.add(part.name, harm_record(further.study, further.folds, plan_.clipping));
      });
    }
    if (!harms.empty()) shared.add("harms", harms);
    split.study = study_.with(shared);
    split.settings = settings;
    shared.set_all(complete(split, outcome_, stage));
    split.folds = runner_.distribute(shared, settings);
    if (split.folds.empty()) train(split, stage);
    return split;
  }

  // Gives the study its stand-ins, and the predictions of the caller's outcome learner. Returns
  // them.
  Record complete(CrossFit& fit, const Outcome& outcome, const char* stage) {
    Record change;
    runner_.compute({stage, completion_work(outcome)}, [&] {
      change = stand_ins(fit.study, outcome, fit.settings, true, &follow_up_models_);
    });
    change.set_all(own_predictions(fit.study.with(change), fit.settings, runner_, Role::kOutcome));
    fit.study = fit.study.with(change);
    return change;
  }

  void train(CrossFit& fit, const char* stage) {
    fit.folds.resize(fit.settings.folds);
    runner_.compute({stage, 2 * fit.folds.size()}, [&] {
      run_jobs(fit.folds.size(), [&](size_t fold) {
        fit.folds[fold] = identification_.train_fold(fit.study, fit.settings, fold);
      });
    });
  }

  SplitTables tables_of(const Split& split, const Path& path) const {
    SplitTables tables{out_of_fold(split.study, identification_, split.folds, path), {}};
    for (const CrossFit& further : split.further) {
      Predictions& own = tables.further.emplace_back(
          out_of_fold(further.study, identification_, further.folds, further.folds[0].path)
              .predictions);
      // Those of the main outcome serve.
      own.erase("propensity");
      own.erase("votes");
    }
    return tables;
  }

  size_t completion_work(const Outcome& outcome) const {
    return unseen_count(study_, outcome) > 0 ? plan_.settings.folds : 0;
  }

  size_t split_work() const {
    const size_t training = 2 * plan_.settings.folds;
    size_t work = training + completion_work(outcome_);
    for (const Record::Part& part : study_.record["also"].parts())
      work += training + completion_work(*outcome_from(part.record["outcome"], study_.size()));
    return work;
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
      const Record rows = settled(fields);
      distance = judgement_of(rows, as_judged(study_, rows)).distance;
    });
    return distance >
           kSettledDistance * kSplitDeviation / std::sqrt(static_cast<double>(splits.count()));
  }

  const Study& study_;
  const Outcome& outcome_;
  const Identification& identification_;
  const Plan& plan_;
  FoldRunner& runner_;
  FoldModels follow_up_models_;  // of the current split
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
  Splits splits = fitter.first_split(fit);
  fitter.split_again(fit, splits);
  fit.rows.set_all(std::move(splits).release());
  runner.compute({"Judging", kJudgingWork}, [&] {
    const Record rows = fitter.settled(fit.rows);
    const Study judged = as_judged(study, rows);
    fit.results = results_of(rows, {judged, fit.path, fit.folds, plan.settings.seed});
    fit.further_results = further_results(rows, judged.stakes);
    fit.support = learn_support(study.modifiers, identification, rows);
  });
  return fit;
}

}  // namespace ptcate
