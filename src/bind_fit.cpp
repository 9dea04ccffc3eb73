// Bindings for fitting.
#include <array>

#include "convert_results.h"
#include "convert_runner.h"
#include "core/study/fit_study.h"
#include "core/study/new_rows.h"
#include "core/study/survival_curves.h"

using ptcate::to_r;
using Rcpp::List;
using Rcpp::Named;

namespace {

std::optional<double> number_if_any(const ptcate::Record& record) {
  return record.empty() ? std::nullopt : std::optional(record.number());
}

ptcate::Clipping clipping_from(const ptcate::Record& settings) {
  return {number_if_any(settings["asked_clip"]), settings["clip"].number(),
          settings["is_known"].number() != 0};
}

List folds_to_r(const std::vector<ptcate::FoldFit>& folds) {
  List list;
  for (const ptcate::FoldFit& fold : folds) list.push_back(to_r(fold));
  return list;
}

// Adds what there is of the further outcomes to a fit's list.
List with_further(List out, const ptcate::Fit& fit, const ptcate::Record& also) {
  if (also.empty()) return out;
  List folds;
  List results;
  for (size_t at = 0; at < also.parts().size(); ++at) {
    List effects;
    for (const auto& [target, averages] : fit.further_results[at].effects)
      effects[target] = to_r(averages);
    folds.push_back(folds_to_r(fit.further_folds[at]));
    results.push_back(List::create(Named("all") = to_r(fit.further_results[at].values),
                                   Named("effects") = effects));
  }
  out["further_folds"] = folds;
  out["further_results"] = results;
  return out;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
std::string cpp_instruction_set() {
  ptcate::choose_kernels();
  return ptcate::kernels().name;
}

// Returns a column's centre, scale and fingerprint.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_summarise(SEXP values, size_t rows) {
  const ptcate::ColumnSummary summary = ptcate::summarise(ptcate::column_from(values, rows), rows);
  return {summary.centre, summary.scale, summary.fingerprint};
}

// [[Rcpp::export(rng = false)]]
bool cpp_has_infinite(SEXP values, size_t rows) {
  const double* reals = ptcate::column_from(values, rows).reals;
  return reals != nullptr &&
         std::any_of(reals, reals + rows, [](double value) { return std::isinf(value); });
}

// The whole fit. Its `rows` are the fields to add to those of `data`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_study(const Rcpp::List& data, const Rcpp::List& settings,
                         const Rcpp::List& runner) {
  const ptcate::Study study = ptcate::study_from(data);
  const ptcate::Record asked = ptcate::record_from(settings);
  ptcate::Plan plan{ptcate::settings_from(settings), clipping_from(asked), {}};
  if (!asked["repeats"].empty()) plan.repeats = asked["repeats"].count();
  ptcate::RFoldRunner door(runner, study);
  ptcate::Fit fit =
      ptcate::fit_study(study, *ptcate::outcome_from(study.record["outcome"], study.size()),
                        ptcate::identification_of(study.record), plan, door);
  const List support =
      List::create(Named("model") = fit.support.model ? Rcpp::RObject(to_r(*fit.support.model))
                                                      : Rcpp::RObject(),
                   Named("reach") = fit.support.reach);
  const List out = List::create(
      Named("path") = to_r(fit.path), Named("folds") = folds_to_r(fit.folds),
      Named("spread") = to_r(fit.spread), Named("support") = support,
      Named("rows") = to_r(std::move(fit.rows)), Named("results") = to_r(fit.results),
      Named("clip") = fit.least_propensity, Named("unseen") = static_cast<int>(fit.unseen));
  return with_further(out, fit, study.record["also"]);
}

// A worker's part of a fit.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_folds(const Rcpp::List& data, const Rcpp::List& settings,
                         const std::vector<int>& folds, int threads) {
  const ptcate::Study study = ptcate::study_from(data);
  const ptcate::Settings plan = ptcate::settings_from(settings);
  std::vector<ptcate::FoldFit> fits(folds.size());
  ptcate::run_from_r(threads, nullptr, [&] {
    ptcate::run_jobs(folds.size(), [&](size_t job) {
      fits[job] = ptcate::identification_of(study.record).train_fold(study, plan, folds[job]);
    });
  });
  return folds_to_r(fits);
}

// Returns the fields to add to the `rows` of `data`, and how they were found to be `assigned`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_score_new_rows(const Rcpp::List& data, const Rcpp::List& models,
                              const Rcpp::List& settings, int threads) {
  constexpr std::array<const char*, 5> kAssignments{"alike", "unmodelled", "sharper", "other",
                                                    "other_but_few"};
  const ptcate::Study study = ptcate::study_from(data);
  const ptcate::Nuisances stored = ptcate::nuisances_from(models, study.covariates.columns.size());
  const ptcate::Settings plan = ptcate::settings_from(settings);
  const ptcate::Clipping clipping = clipping_from(ptcate::record_from(settings));
  ptcate::ScoredRows scored = ptcate::computed(
      threads, [&] { return ptcate::score_new_rows(study, stored, plan, clipping); });
  return List::create(Named("rows") = to_r(std::move(scored.fields)),
                      Named("assigned") = kAssignments[static_cast<size_t>(scored.assignment)]);
}

// Returns a table per rule.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_survival_curves(const Rcpp::List& data, const Rcpp::List& settings,
                               const std::vector<double>& times, int threads) {
  const ptcate::Study study = ptcate::study_from(data);
  const ptcate::Settings plan = ptcate::settings_from(settings);
  List tables;
  for (const ptcate::Curve& curve :
       ptcate::computed(threads, [&] { return ptcate::survival_curves(study, plan, times); })) {
    tables.push_back(List::create(Named("survival") = curve.chance,
                                  Named("std_error") = curve.std_error,
                                  Named("conf_low") = curve.low, Named("conf_high") = curve.high));
  }
  return tables;
}
