#include "core/study/own_learners.h"

namespace ptcate {
namespace {

// A fold's rows from the others, and then each half of the others from the rest.
std::vector<Lesson> lessons_without(size_t fold, const Study& study, const Settings& settings) {
  const Rows others = training_rows(study, settings, fold);
  if (settings.folds == 1) return {{others, others, {}}};
  std::vector<Lesson> lessons{
      {others, places_by_fold(study, first_rows(study.size()), settings.folds)[fold], {}}};
  for (const Holdout& half : halves(study.units(others), settings.seed))
    lessons.push_back({pick(others, half.train), pick(others, half.validation), {}});
  return lessons;
}

// One arm's mean outcome, or its chance against the rest.
Doubles cross_fit(Role role, size_t arm, const Study& study, const Settings& settings,
                  FoldRunner& runner) {
  const auto is_given = [&](size_t row) { return static_cast<size_t>(study.arm[row]) == arm; };
  std::vector<Lesson> lessons;
  std::vector<size_t> folds;
  for (size_t fold = 0; fold < settings.folds; ++fold) {
    const PerRow<double> y = study.without_fold(fold).y;
    for (Lesson& whole : lessons_without(fold, study, settings)) {
      Lesson& lesson = lessons.emplace_back(Lesson{{}, std::move(whole.test), {}});
      folds.push_back(fold);
      for (const uint32_t row : whole.train) {
        if (role == Role::kOutcome && !is_given(row)) continue;
        lesson.train.push_back(row);
        lesson.y.push_back(role == Role::kOutcome ? y[row] : static_cast<double>(is_given(row)));
      }
    }
  }
  const bool is_binary = role == Role::kPropensity || study.is_binary;
  const Outputs predicted = runner.learn(role, lessons, is_binary, settings.seed);
  Doubles values(study.size() * settings.folds);
  for (size_t at = 0; at < lessons.size(); ++at) {
    const size_t start = folds[at] * study.size();
    for (size_t i = 0; i < lessons[at].test.size(); ++i) {
      const double value = predicted.at(at).at(i);
      values[start + lessons[at].test[i]] = is_binary ? std::clamp(value, 0.0, 1.0) : value;
    }
  }
  return values;
}

}  // namespace

Record own_predictions(const Study& study, const Settings& settings, FoldRunner& runner,
                       Role role) {
  Record change;
  if (!runner.has_learner(role)) return change;
  if (role == Role::kOutcome) {
    Outputs mu;
    for (size_t arm = 0; arm < study.arms; ++arm)
      mu.push_back(cross_fit(Role::kOutcome, arm, study, settings, runner));
    change.add("mu", Record(std::move(mu)));
  } else {
    Outputs chances(study.arms);
    for (size_t arm = study.arms - modelled_arms(study.arms); arm < study.arms; ++arm)
      chances[arm] = cross_fit(Role::kPropensity, arm, study, settings, runner);
    change.add("propensity", Record(summing_to_one(std::move(chances))));
  }
  return change;
}

}  // namespace ptcate
