// Bindings for limits, from the table of scores, `rows`. Inequalities are numbered from 1.
#include "convert_results.h"
#include "core/limit/limits.h"
#include "core/study/limit_values.h"

using ptcate::column_of;
using ptcate::computed;
using Rcpp::List;
using Rcpp::Named;

namespace {

struct LimitedRows {
  ptcate::Record rows;
  ptcate::Sampling sampling;
  ptcate::Stakes stakes;

  LimitedRows(SEXP table, SEXP stored)
      : rows(ptcate::record_from(table)),
        sampling(ptcate::Sampling::from(rows)),
        stakes(ptcate::stakes_from(ptcate::record_from(stored), sampling.rows)) {}
};

ptcate::Rows sides_from(const std::vector<int>& sides) {
  return column_of(sides, [](int side) { return static_cast<uint32_t>(side - 1); });
}

}  // namespace

// Returns the `estimate`, `conf_low` and `conf_high` for each set of `sides`, and by gauge the
// `means` of its columns.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_limit_values(SEXP rows, SEXP stakes, const std::vector<std::vector<int>>& sides) {
  const LimitedRows own(rows, stakes);
  ptcate::Outputs values(3);
  ptcate::Outputs means;
  ptcate::run_from_r(1, nullptr, [&] {
    const ptcate::Stakes measured = ptcate::measured_stakes(own.stakes, own.rows);
    for (const std::vector<int>& set : sides) {
      const ptcate::LimitValue value = ptcate::limit_value(own.rows, measured, sides_from(set));
      values[0].push_back(value.estimate);
      values[1].push_back(value.interval.low);
      values[2].push_back(value.interval.high);
    }
    for (const ptcate::Gauge& gauge : measured.gauges) {
      means.push_back(
          column_of(gauge.columns.columns(gauge.columns.parts().size(), own.sampling.rows),
                    [&](const auto& column) {
                      return own.sampling.mean([&](size_t i) { return column[i]; });
                    }));
    }
  });
  return List::create(Named("estimate") = values[0],
                      Named("conf_low") = ptcate::with_missing(values[1]),
                      Named("conf_high") = ptcate::with_missing(values[2]),
                      Named("means") = ptcate::to_r(std::move(means)));
}

// `yielding` is 0 for none.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_limit_excesses(SEXP rows, SEXP stakes, int yielding) {
  const LimitedRows own(rows, stakes);
  return computed(1, [&] {
    return ptcate::limit_excesses(own.rows, own.stakes, static_cast<size_t>(yielding - 1));
  });
}

// Returns the `gain` and the `load` at each bound.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_limit_tradeoffs(SEXP rows, SEXP stakes, const std::vector<int>& sides,
                               const std::vector<double>& bounds, int threads) {
  const LimitedRows own(rows, stakes);
  const std::vector<ptcate::Tradeoff> curve = computed(threads, [&] {
    return ptcate::tradeoffs(own.rows, ptcate::measured_stakes(own.stakes, own.rows),
                             sides_from(sides), bounds);
  });
  return List::create(Named("gain") = ptcate::to_r(column_of(curve, &ptcate::Tradeoff::gain)),
                      Named("load") = column_of(curve, &ptcate::Tradeoff::load));
}
