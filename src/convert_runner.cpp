#include "convert_runner.h"

namespace ptcate {
namespace {

using Rcpp::List;
using Rcpp::Named;

std::vector<int> from_one(const Rows& rows) {
  return column_of(rows, [](uint32_t row) { return static_cast<int>(row) + 1; });
}

}  // namespace

void RFoldRunner::compute(const Stage& stage, const std::function<void()>& work) {
  SEXP progress = runner_["progress"];
  const auto report = [&](size_t more) {
    if (Rf_isNull(progress) == 0) Rcpp::Function{progress}(stage.name, done_ + more, expected_);
  };
  report(0);
  run_from_r(runner_["threads"], report, work);
  done_ += stage.work;
}

Outputs RFoldRunner::learn(Role role, const std::vector<Lesson>& lessons, bool is_binary,
                           Seed seed) {
  List tasks;
  for (const Lesson& lesson : lessons) {
    tasks.push_back(List::create(Named("train") = from_one(lesson.train),
                                 Named("test") = from_one(lesson.test), Named("y") = lesson.y));
  }
  const List predicted =
      Rcpp::Function{learner(role)}(tasks, is_binary, static_cast<int>(seed.value()));
  return Rcpp::as<Outputs>(predicted);
}

std::vector<FoldFit> RFoldRunner::distribute(const Record& split, const Settings& settings) {
  SEXP workers = runner_["workers"];
  if (Rf_isNull(workers) != 0) return {};
  const List changes = List::create(
      Named("seed") = static_cast<int>(settings.seed.value()), Named("clip") = settings.first.clip,
      Named("gamma") = settings.second.gammas, Named("needs_alpha") = settings.second.needs_alpha);
  std::vector<FoldFit> folds = folds_from(Rcpp::Function{workers}(to_r(split), changes), study_);
  require(folds.size() == settings.folds, "workers: some folds are missing");
  done_ += 2 * folds.size();
  return folds;
}

}  // namespace ptcate
