// Bindings for what only a fit of doses has.
#include "convert_results.h"
#include "core/identify/dose/association.h"
#include "core/identify/dose/dosing.h"

using Rcpp::List;
using Rcpp::Named;

// [[Rcpp::export(rng = false)]]
SEXP cpp_dose_knots(std::vector<double> amounts, const std::vector<double>& doses) {
  ptcate::require(!amounts.empty(), "there are no amounts");
  return ptcate::to_r(ptcate::Knots(std::move(amounts), doses).record());
}

// Returns one vector per dose.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_dose_outcomes(const Rcpp::List& model, const Rcpp::List& design, SEXP dosing,
                             int threads) {
  const ptcate::Table table = ptcate::table_from(design);
  const ptcate::Ensemble outcome = ptcate::ensemble_from(model, table.columns.size());
  ptcate::Record rows;
  rows.add("dosing", ptcate::record_from(dosing));
  rows.add("count", ptcate::Record::of(0));
  return ptcate::to_r(ptcate::computed(threads, [&] {
    return ptcate::Dosing(rows).at_doses(
        ptcate::predict(outcome, table, ptcate::first_rows(table.rows)));
  }));
}

// As cpp_balance(), with correlations for differences.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_dose_balance(SEXP rows, const Rcpp::Function& columns_of, int variables) {
  const ptcate::Record table = ptcate::record_from(rows);
  const ptcate::Association association(table);
  ptcate::Outputs found(2);
  for (int j = 1; j <= variables; ++j) {
    const List columns = columns_of(j);
    for (const auto& values :
         ptcate::record_from(columns).columns(columns.size(), table["count"].count())) {
      const auto [before, after] = association.correlations(values);
      found[0].push_back(before);
      found[1].push_back(after);
    }
  }
  return List::create(Named("before") = found[0], Named("after") = found[1],
                      Named("effective") = association.effective_size());
}
