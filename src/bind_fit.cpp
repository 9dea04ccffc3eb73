// Bindings for fitting and predicting.
#include <utility>

#include "convert.h"

using Rcpp::List;
using Rcpp::Named;
using Rcpp::NumericVector;

namespace {

// Frees each output once it is copied, so that large ones are not all held twice.
List to_r(ptcate::Outputs outputs) {
  List list;
  for (ptcate::Doubles& values : outputs) list.push_back(std::exchange(values, {}));
  return list;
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

// Returns fold numbers from 0. `clusters` may be empty.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_assign_folds(const Rcpp::IntegerVector& arm,
                                     const Rcpp::IntegerVector& clusters, size_t folds, int seed) {
  const ptcate::Units units{ptcate::first_rows(arm.size()),
                            {},
                            {arm.begin(), arm.end()},
                            {clusters.begin(), clusters.end()}};
  const ptcate::Rows fold =
      ptcate::assign_folds(units, folds, ptcate::Seed(static_cast<uint64_t>(seed)));
  return {fold.begin(), fold.end()};
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_folds(const Rcpp::List& data, const Rcpp::List& settings,
                         const std::vector<int>& folds, int threads, SEXP progress) {
  const ptcate::Study study = ptcate::study_from(data);
  const ptcate::Settings plan = ptcate::settings_from(settings);
  std::vector<ptcate::FoldFit> fits(folds.size());
  ptcate::run_from_r(threads, progress, [&] {
    ptcate::run_jobs(folds.size(),
                     [&](size_t job) { fits[job] = ptcate::fit_fold(study, plan, folds[job]); });
  });
  List out;
  for (const ptcate::FoldFit& fit : fits) out.push_back(ptcate::to_r(fit));
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_final(const Rcpp::List& data, const Rcpp::List& settings,
                         const Rcpp::List& folds, int threads, SEXP progress) {
  const ptcate::Study study = ptcate::study_from(data);
  const ptcate::Settings plan = ptcate::settings_from(settings);
  std::vector<ptcate::FoldFit> fits;
  for (const List fold : folds) fits.push_back(ptcate::fold_from(fold, study));
  ptcate::Path path;
  ptcate::run_from_r(threads, progress, [&] { path = ptcate::fit_final(study, plan, fits); });

  const auto per_row = [&study] {
    return NumericVector(Rcpp::no_init(static_cast<R_xlen_t>(study.size())));
  };
  NumericVector mu0 = per_row();
  NumericVector mu1 = per_row();
  NumericVector propensity = per_row();
  NumericVector instability = per_row();
  ptcate::RowResults results{mu0.begin(), mu1.begin(), propensity.begin(), {}, instability.begin()};
  List effects;
  while (results.effects.size() < path.points.size()) {
    NumericVector effect = per_row();
    effects.push_back(effect);
    results.effects.push_back(effect.begin());
  }
  ptcate::run_from_r(threads, R_NilValue, [&] { ptcate::score_rows(study, fits, path, results); });
  return List::create(Named("path") = ptcate::to_r(path),
                      Named("rows") = List::create(
                          Named("mu0") = mu0, Named("mu1") = mu1, Named("propensity") = propensity,
                          Named("effects") = effects, Named("instability") = instability));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cross_fit(const Rcpp::List& data, const Rcpp::List& settings, int threads) {
  const ptcate::Study study = ptcate::study_from(data);
  const ptcate::Settings plan = ptcate::settings_from(settings);
  ptcate::Estimates estimates;
  ptcate::run_from_r(threads, R_NilValue,
                     [&] { estimates = ptcate::cross_fit_nuisances(study, plan); });
  return List::create(Named("mu0") = estimates.mu0, Named("mu1") = estimates.mu1,
                      Named("propensity") = estimates.propensity);
}

// Returns one vector per output of the ensemble.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_predict(const Rcpp::List& ensemble, const Rcpp::List& design, int threads) {
  const ptcate::Table table = ptcate::table_from(design);
  const ptcate::Ensemble models = ptcate::ensemble_from(ensemble, table.columns.size());
  ptcate::Outputs outputs;
  ptcate::run_from_r(threads, R_NilValue, [&] {
    outputs = ptcate::predict(models, table, ptcate::first_rows(table.rows));
  });
  return to_r(std::move(outputs));
}

// Returns each model's outputs in turn.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_predict_each(const Rcpp::List& models, const Rcpp::List& design, int threads) {
  const ptcate::Table table = ptcate::table_from(design);
  const std::vector<ptcate::Model> each = ptcate::models_from(models, table.columns.size());
  ptcate::Outputs outputs;
  ptcate::run_from_r(threads, R_NilValue, [&] {
    outputs =
        ptcate::predict_each(ptcate::addresses_of(each), table, ptcate::first_rows(table.rows));
  });
  return to_r(std::move(outputs));
}

// Whether the models keep within this many outputs. Throws if one is malformed.
// [[Rcpp::export(rng = false)]]
bool cpp_are_sound_models(const Rcpp::List& models, size_t columns, size_t outputs) {
  const std::vector<ptcate::Model> each = ptcate::models_from(models, columns);
  return std::all_of(each.begin(), each.end(), [outputs](const ptcate::Model& model) {
    return model.first_output + model.outputs() <= outputs;
  });
}
