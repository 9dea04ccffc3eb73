#include "core/outcome/dropout.h"

#include "core/base/jobs.h"
#include "core/learn/hazard/hazard.h"
#include "core/learn/learners.h"
#include "core/nuisance/pseudo_outcomes.h"

namespace ptcate {
namespace {

class DropoutModels : public StandIns {
 public:
  DropoutModels(const Study& study, const PerRow<int32_t>& is_lost, const Units& units,
                double least_followed, Seed seed);

  Completion complete(const Rows& rows) const override;

 private:
  const Study& study_;
  PerRow<int32_t> is_lost_;
  double least_followed_;
  Hazard dropout_;
  Ensemble outcome_;
};

DropoutModels::DropoutModels(const Study& study, const PerRow<int32_t>& is_lost, const Units& units,
                             double least_followed, Seed seed)
    : study_(study), is_lost_(is_lost), least_followed_(least_followed) {
  std::vector<Exposure> exposures;
  Rows seen;
  for (size_t i = 0; i < units.size(); ++i) {
    exposures.push_back({1, is_lost[units.rows[i]] == 1});
    if (!exposures.back().is_hit) seen.push_back(i);
  }
  dropout_ = in_stage("dropout model", [&] {
    return fit_hazard(study.covariates, units, exposures, 1, seed.stream("dropout"));
  });
  outcome_ = in_stage("outcome model", [&] {
    if (seen.empty())
      throw std::runtime_error("a training split has no outcome; use fewer `folds`");
    const Sample sample = study.outcome_sample(units.subset(seen));
    Learner stack;
    stack.kind = "auto";
    return fit_learner(stack, sample, study.is_binary ? Response::kBinary : Response::kNumber,
                       hold_out(sample, seed.stream("holdout")), seed.stream("outcome"));
  });
}

Completion DropoutModels::complete(const Rows& rows) const {
  Completion out{Doubles(rows.size()), Doubles(rows.size()),
                 predict(outcome_, study_.covariates, rows)};
  const HazardRows dropout(dropout_, study_.covariates, rows);
  for (size_t i = 0; i < rows.size(); ++i) {
    const auto seen = [&](size_t arm) { return 1 / (1 + dropout.odds(i, arm, 0)); };
    for (size_t arm = 0; arm < study_.arms; ++arm)
      out.unseen[i] = seen(arm) < least_followed_ ? 1 : out.unseen[i];
    const size_t arm = study_.arm[rows[i]];
    const ArmEstimate own{is_lost_[rows[i]] == 0, out.mu[arm][i],
                          std::max(seen(arm), least_followed_)};
    out.y[i] = own.score(study_.y[rows[i]]);
  }
  return out;
}

class Dropout : public Outcome {
 public:
  explicit Dropout(const PerRow<int32_t>& is_lost) : is_lost_(is_lost) {}

  bool is_seen(size_t row) const override { return is_lost_[row] == 0; }

  std::unique_ptr<StandIns> fit(const Study& study, const Units& units, double least_followed,
                                Seed seed) const override {
    return std::make_unique<DropoutModels>(study, is_lost_, units, least_followed, seed);
  }

 private:
  PerRow<int32_t> is_lost_;
};

}  // namespace

std::unique_ptr<Outcome> dropout_outcome(const Record& record, size_t rows) {
  return std::make_unique<Dropout>(record["is_lost"].codes(rows, 0, 2));
}

}  // namespace ptcate
