// R as a fit's FoldRunner.
#pragma once

#include "convert.h"
#include "core/study/fold_runner.h"

namespace ptcate {

// `runner` has the `threads`, and functions that may each be NULL; R/fit-runner.R describes them.
class RFoldRunner : public FoldRunner {
 public:
  RFoldRunner(const Rcpp::List& runner, const Study& study) : runner_(runner), study_(study) {}

  void expect(size_t work) override { expected_ += work; }
  void compute(const Stage& stage, const std::function<void()>& work) override;
  bool has_learner(Role role) const override { return Rf_isNull(learner(role)) == 0; }
  Outputs learn(Role role, const std::vector<Lesson>& lessons, bool is_binary, Seed seed) override;
  std::vector<FoldFit> distribute(const Record& split, const Settings& settings) override;

 private:
  SEXP learner(Role role) const {
    return runner_[role == Role::kOutcome ? "outcome" : "propensity"];
  }

  const Rcpp::List& runner_;
  const Study& study_;
  size_t done_ = 0, expected_ = 0;
};

}  // namespace ptcate
