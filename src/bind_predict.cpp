// Bindings for predicting and deciding.
#include <cmath>

#include "convert.h"
#include "core/decide/allocation.h"
#include "core/limit/limits.h"
#include "core/study/support.h"

using ptcate::to_r;

namespace {

// Starting even one thread takes longer than predicting a few rows.
int threads_for(const ptcate::Table& table, int threads) {
  return table.rows <= ptcate::Block::kRows ? 0 : threads;
}

bool is_plain_numbers(SEXP values, size_t rows) {
  const bool is_bare = Rf_isObject(values) == 0 && Rf_isArray(values) == 0 &&
                       Rf_isNull(Rf_getAttrib(values, R_NamesSymbol)) != 0;
  if (!is_bare || static_cast<size_t>(Rf_xlength(values)) != rows) return false;
  if (TYPEOF(values) != REALSXP) return TYPEOF(values) == INTSXP;
  const double* reals = REAL_RO(values);
  return std::none_of(reals, reals + rows, [](double value) { return std::isinf(value); });
}

// Of effects, by treatment, under the stakes of their rows.
ptcate::Offers offers_from(const Rcpp::List& effects, SEXP stored) {
  const ptcate::Rows rows = ptcate::first_rows(Rf_xlength(effects[0]));
  const ptcate::Stakes stakes = ptcate::stakes_from(ptcate::record_from(stored), rows.size());
  ptcate::require(static_cast<size_t>(effects.size()) == stakes.treatments(),
                  "the rule does not match its costs and limits");
  return {stakes, ptcate::outputs_in(effects, rows.size()), rows};
}

}  // namespace

// Keeps the columns that the core can read as they are, and puts NULL for the rest. They must be
// numbers without a class, a shape or an infinity, whose variable is a name encoded as a number.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_plain_numbers(const Rcpp::List& columns, const Rcpp::List& variables,
                             const Rcpp::List& encodings, size_t rows) {
  ptcate::require(variables.size() == columns.size() && encodings.size() == columns.size(),
                  "the recipe is malformed");
  Rcpp::List plain(columns.size());
  for (R_xlen_t j = 0; j < columns.size(); ++j) {
    if (Rf_isSymbol(variables[j]) != 0 && is_plain_numbers(columns[j], rows) &&
        Rcpp::as<std::string>(Rcpp::List(encodings[j])["kind"]) == "number") {
      plain[j] = columns[j];
    }
  }
  return plain;
}

// Returns the `mu` and `propensity` of each arm, by those of the `models` that there are.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_predict_nuisances(const Rcpp::List& models, const Rcpp::List& design, size_t arms,
                                 bool is_binary, int threads) {
  ptcate::Study study;
  study.covariates = ptcate::table_from(design);
  study.arms = arms;
  study.is_binary = is_binary;
  const ptcate::Nuisances stored = ptcate::nuisances_from(models, study.covariates.columns.size());
  ptcate::Estimates estimates = ptcate::computed(threads_for(study.covariates, threads), [&] {
    return ptcate::estimate(stored, study, ptcate::first_rows(study.size()), 0);
  });
  return Rcpp::List::create(Rcpp::Named("outcome") = to_r(std::move(estimates.mu)),
                            Rcpp::Named("propensity") = to_r(std::move(estimates.propensity)));
}

// Returns each model's outputs in turn.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_predict_each(const Rcpp::List& models, const Rcpp::List& design, int threads) {
  const ptcate::Table table = ptcate::table_from(design);
  const std::vector<ptcate::Model> each = ptcate::models_from(models, table.columns.size());
  ptcate::Outputs outputs;
  ptcate::run_from_r(threads_for(table, threads), nullptr, [&] {
    outputs =
        ptcate::predict_each(ptcate::addresses_of(each), table, ptcate::first_rows(table.rows));
  });
  return to_r(std::move(outputs));
}

// Returns one vector per treatment.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_effect_deviations(const Rcpp::List& stored, const Rcpp::List& design,
                                 bool is_out_of_fold, int threads) {
  const ptcate::Table table = ptcate::table_from(design);
  const ptcate::EffectSpread spread = ptcate::spread_from(stored, table.columns.size());
  ptcate::Outputs outputs;
  ptcate::run_from_r(threads_for(table, threads), nullptr, [&] {
    outputs = spread.deviations(table, ptcate::first_rows(table.rows), is_out_of_fold);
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

// [[Rcpp::export(rng = false)]]
std::vector<bool> cpp_are_supported(const Rcpp::List& stored, const Rcpp::List& design,
                                    int threads) {
  const ptcate::Table table = ptcate::table_from(design);
  ptcate::Support support{Rcpp::as<ptcate::Doubles>(stored["reach"]), {}};
  if (stored.containsElementNamed("model") && Rf_isNull(stored["model"]) == 0)
    support.model =
        ptcate::models_from(Rcpp::List::create(stored["model"]), table.columns.size())[0];
  return ptcate::computed(threads_for(table, threads), [&] { return support.holds(table); });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_barred(const Rcpp::List& effects, const Rcpp::List& margins, double bar) {
  ptcate::require(margins.size() == effects.size() + 1, "the openings do not match the arms");
  const size_t rows = Rf_xlength(effects[0]);
  return to_r(
      ptcate::barred(ptcate::outputs_in(effects, rows), ptcate::outputs_in(margins, rows), bar));
}

// Returns each row's arm, from 0. `keys` are whole numbers, or NULL for the rows' own.
// [[Rcpp::export(rng = false)]]
Rcpp::RawVector cpp_best_arms(const Rcpp::List& effects, SEXP stakes, SEXP tolls, SEXP keys) {
  const ptcate::Offers offers = offers_from(effects, stakes);
  const auto given = ptcate::record_from(keys).optional_column<double>(offers.size());
  const auto key = [&](size_t i) {
    return given.empty() ? static_cast<int64_t>(i) + 1 : static_cast<int64_t>(given[i]);
  };
  return Rcpp::wrap(
      offers.choices(ptcate::tolls_from(ptcate::record_from(tolls), offers.limits().size()), key));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_lots(std::vector<double> keys) {
  for (double& key : keys) key = ptcate::lot_of(static_cast<int64_t>(key));
  return keys;
}

// Returns one vector per arm.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_smooth_choices(const Rcpp::List& effects, SEXP stakes, SEXP tolls, SEXP sharpness) {
  const ptcate::Offers offers = offers_from(effects, stakes);
  const ptcate::Tolls own = ptcate::tolls_from(ptcate::record_from(tolls), offers.limits().size());
  return to_r(ptcate::smooth_choices(offers.net(own.multipliers),
                                     ptcate::record_from(sharpness).column<double>(offers.size())));
}

// Returns the `choices` that spend the first limit best, and their `cutoff`. `fold` may be NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_allocate(const Rcpp::List& effects, SEXP stakes, SEXP weights, SEXP fold) {
  const ptcate::Offers offers = offers_from(effects, stakes);
  const size_t count = offers.size();
  const ptcate::Rows rows = ptcate::first_rows(count);
  ptcate::Claims claims{offers.limits().at(0),
                        rows,
                        offers.benefits(),
                        ptcate::record_from(weights).column<double>(count),
                        {}};
  if (Rf_isNull(fold) == 0) claims.fold = ptcate::record_from(fold).codes(count, 1, count);
  const ptcate::Allocation allocation =
      ptcate::computed(1, [&] { return ptcate::allocate(claims); });
  return Rcpp::List::create(Rcpp::Named("choices") = allocation.choices,
                            Rcpp::Named("cutoff") = allocation.cutoff);
}
