// The nuisances of new rows. A propensity learned in training holds for them only if they were
// assigned in the same way, so that is checked.
#include "core/identify/unconfounded/unconfounded.h"

namespace ptcate {
namespace {

constexpr size_t kMostCheckedRows = 20000;

Estimates cross_fitted(const Study& study, Settings settings, bool needs_mu,
                       bool needs_propensity) {
  Learner stack;
  stack.kind = "auto";
  settings.first.outcome = needs_mu ? std::optional(stack) : std::nullopt;
  settings.first.propensity = needs_propensity ? std::optional(stack) : std::nullopt;
  return cross_fit_nuisances(study, settings);
}

// From these rows alone: cross-fitted, or without folds the arms' shares.
Outputs own_propensity(const Study& study, Settings settings) {
  settings.most_rows = std::min(settings.most_rows, kMostCheckedRows);
  if (settings.folds > 1) return cross_fitted(study, settings, false, true).propensity;
  Doubles counts(study.arms);
  for (size_t i = 0; i < study.size(); ++i) ++counts[study.arm[i]];
  Outputs shares;
  for (const double count : counts)
    shares.emplace_back(study.size(), count / static_cast<double>(study.size()));
  return shares;
}

// By whether the rows' own propensity predicts their arms clearly better than the `assumed` one.
Assignment assignment_of(const Study& study, const Outputs& assumed, const Settings& settings) {
  const Outputs own = own_propensity(study, settings);
  const auto chance = [&](const Outputs& propensity, size_t i) {
    return std::max(propensity[study.arm[i]][i], 0.01);
  };
  const auto rows = static_cast<double>(study.size());
  const Estimate lead = Sampling::from(study.record).estimate([&](size_t i) {
    return Contribution{std::log(chance(own, i) / chance(assumed, i))};
  });
  // Where the fit's propensity is right, a log likelihood ratio of x has a chance below exp(-x).
  const bool is_known = !study.propensity.empty();
  const bool can_fit = settings.folds > 1;
  const double needed = is_known || !can_fit ? 5 : 3;
  if (!(lead.value * rows > needed && lead.value > lead.std_error))
    return Assignment::kAsInTraining;
  double gap = 0;
  for (size_t i = 0; i < study.size(); ++i)
    gap += std::abs(chance(own, i) - chance(assumed, i)) / rows;
  if (is_known || (lead.value > 3 * lead.std_error && gap > 0.1))
    return can_fit ? Assignment::kOther : Assignment::kOtherButFew;
  return can_fit ? Assignment::kSharper : Assignment::kAsInTraining;
}

}  // namespace

// The record's `is_assumed` says that its propensity, if any, is the fit's and not the caller's.
NewRows Unconfounded::predict_new(const Nuisances& models, const Study& study,
                                  const Settings& settings) const {
  Nuisances usable = models;
  if (!study.propensity.empty()) usable.propensity = {};
  Estimates known = estimate(usable, study, first_rows(study.size()), 0);
  NewRows out;
  if (study.record["is_assumed"].number() != 0 && !known.propensity.empty())
    out.assignment = assignment_of(study, known.propensity, settings);
  if (out.assignment == Assignment::kSharper || out.assignment == Assignment::kOther) {
    // Rows that differ in one way may differ in others.
    known.propensity.clear();
    if (study.mu.empty()) known.mu.clear();
  } else if (known.mu.empty() || known.propensity.empty()) {
    out.assignment = Assignment::kUnmodelled;
  }
  if (known.mu.empty() || known.propensity.empty()) {
    Estimates fresh = cross_fitted(study, settings, known.mu.empty(), known.propensity.empty());
    if (known.mu.empty()) known.mu = std::move(fresh.mu);
    if (known.propensity.empty()) known.propensity = std::move(fresh.propensity);
  }
  out.predictions["mu"] = std::move(known.mu);
  out.predictions["propensity"] = std::move(known.propensity);
  return out;
}

}  // namespace ptcate
