// Conversions between R's lists and the core's types. Views borrow from the R objects they are
// given.
#pragma once

#include <Rcpp/Lightest>
#include <functional>
#include <string>

#include "core/base/jobs.h"
#include "core/base/record.h"
#include "core/fit/effect_spread.h"

namespace ptcate {

// Of lists, numbers, logicals, bytes and single strings. Anything else becomes an empty record.
Record record_from(SEXP value);
// These free each vector once it is copied, so that large ones are not all held twice.
Rcpp::RObject to_r(Record record);
Rcpp::List to_r(Outputs outputs);
// A copy of a list of columns, each with 1 or `rows` values.
Outputs outputs_in(SEXP columns, size_t rows);

Column column_from(SEXP values, size_t rows);
Table table_from(const Rcpp::List& design);
// `data` has the designs `covariates` and `modifiers`, the `rows` and the `stakes`.
Study study_from(const Rcpp::List& data);

Activation activation_from(const std::string& name);
PseudoOutcome pseudo_outcome_from(const std::string& name);
Settings settings_from(const Rcpp::List& settings);

// These throw unless every model is whole, finite, and reads only the first `columns` covariates.
std::vector<Model> models_from(const Rcpp::List& stored, size_t columns);
Ensemble ensemble_from(const Rcpp::List& stored, size_t columns);
// A model may be NULL.
Nuisances nuisances_from(const Rcpp::List& stored, size_t columns);
Path path_from(const Rcpp::List& stored, const Study& study);
std::vector<FoldFit> folds_from(const Rcpp::List& stored, const Study& study);
EffectSpread spread_from(const Rcpp::List& stored, size_t columns);
Rcpp::List to_r(const Model& model);
Rcpp::List to_r(const Path& path);
Rcpp::List to_r(const FoldFit& fold);
Rcpp::List to_r(const EffectSpread& spread);

// One field of each item, as a vector.
template <typename Items, typename Field>
auto column_of(const Items& items, const Field& field) {
  std::vector<std::decay_t<std::invoke_result_t<Field, decltype(items[0])>>> column;
  column.reserve(items.size());
  for (const auto& item : items) column.push_back(std::invoke(field, item));
  return column;
}

// Runs `work` on threads while this one serves R's interrupts, and tells `progress` of the work
// done.
void run_from_r(int threads, const std::function<void(size_t)>& progress,
                const std::function<void()>& work);

// The same for work that returns its result.
template <typename Work>
auto computed(int threads, const Work& work) {
  std::optional<std::invoke_result_t<Work>> result;
  run_from_r(threads, nullptr, [&] { result.emplace(work()); });
  return std::move(*result);
}

}  // namespace ptcate
