// Bindings for the value of rules, from the table of scores, `rows`. Gammas are numbered from 1.
#include "convert_results.h"
#include "core/evaluate/gain_curve.h"
#include "core/limit/limits.h"

using ptcate::computed;
using ptcate::to_r;
using Rcpp::List;
using Rcpp::Named;

namespace {

struct Valuation {
  ptcate::Record rows;
  ptcate::Stakes stakes;
  ptcate::LearnedRules rules;

  Valuation(SEXP table, SEXP stored)
      : rows(ptcate::record_from(table)),
        stakes(ptcate::stakes_from(ptcate::record_from(stored), rows["count"].count())),
        rules(rows) {}

  ptcate::Scores scores() const {
    ptcate::Scores table = ptcate::identification_of(rows).scores(rows);
    ptcate::require(
        table.arms() == stakes.treatments() + 1 && rules.instability.size() == stakes.treatments(),
        "the costs do not match the arms");
    return table;
  }
};

ptcate::Scores scores_from(SEXP table) {
  const ptcate::Record rows = ptcate::record_from(table);
  return computed(1, [&] { return ptcate::identification_of(rows).scores(rows); });
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_overlap(SEXP rows) { return to_r(ptcate::overlap_of(scores_from(rows))); }

// [[Rcpp::export(rng = false)]]
std::vector<bool> cpp_supported_rows(SEXP rows) {
  const ptcate::Scores scores = scores_from(rows);
  return ptcate::column_of(ptcate::first_rows(scores.sampling.rows),
                           [&](uint32_t row) { return scores.is_supported(row); });
}

// Each row's expected outcome under the control.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_baseline_risks(SEXP rows) {
  const ptcate::Scores scores = scores_from(rows);
  return ptcate::values_at(scores.plug_in[0], ptcate::first_rows(scores.sampling.rows));
}

// `rival` is NULL, or has the `choices` of a rule as raw arms, or else another fit's `rows`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rule_values(SEXP rows, SEXP stakes, SEXP rival, int threads) {
  const Valuation own(rows, stakes);
  const ptcate::Record other = ptcate::record_from(rival);
  return to_r(computed(threads, [&] {
    const ptcate::Scores scores = own.scores();
    const size_t count = scores.sampling.rows;
    std::optional<ptcate::LearnedRules> theirs;
    std::optional<ptcate::Rival> baseline;
    if (!other["rows"].empty()) {
      theirs.emplace(other["rows"]);
      ptcate::require(other["rows"]["count"].count() == count &&
                          theirs->instability.size() + 1 == scores.arms(),
                      "the two fits do not match");
      baseline = {ptcate::Policy::learned(*theirs, theirs->selected),
                  theirs->final_shares.at(theirs->selected)};
    } else if (!other.empty()) {
      const ptcate::PerRow<uint8_t> choices = other["choices"].column<uint8_t>(count);
      baseline = {{choices, {}, {}},
                  ptcate::arm_shares(scores.sampling, choices, scores.arms() - 1)};
    }
    return ptcate::rule_values(scores, own.stakes, own.rules,
                               ptcate::first_rows(own.rules.choices.size()), baseline);
  }));
}

// `places` are shares of the `greatest` spend or, if `are_spends`, spends. Two more are added at
// the end: nothing and all.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_gain_curve(SEXP rows, SEXP stakes, size_t gamma, std::vector<double> places,
                          bool are_spends, int threads) {
  const Valuation own(rows, stakes);
  const double greatest =
      ptcate::greatest_spend(ptcate::Sampling::from(own.rows), own.stakes.limits.at(0));
  for (double& place : places) place = are_spends ? std::fmin(place / greatest, 1) : place;
  places.insert(places.end(), {0, 1});
  const ptcate::GainCurve curve = computed(threads, [&] {
    return ptcate::gain_curve(own.scores(), own.stakes, own.rules, gamma - 1, places);
  });
  return List::create(Named("gain") = to_r(curve.gain),
                      Named("area") = to_r(std::vector{curve.area}),
                      Named("share_treated") = curve.share_treated, Named("shares") = places,
                      Named("greatest") = greatest);
}

// These two serve fits that were saved without a verdict, or with a wrong one.

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_results(SEXP rows, SEXP stakes) {
  const Valuation own(rows, stakes);
  return to_r(computed(1, [&] { return ptcate::results_of(own.rows, own.stakes); }));
}

// Returns the `judgement`, and whether the overlap `lacks_most`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_judge(SEXP results, size_t gamma) {
  const ptcate::JudgedValues values =
      ptcate::judged_values_from(ptcate::record_from(results), gamma - 1);
  return List::create(Named("judgement") = to_r(ptcate::judge(values, gamma - 1)),
                      Named("lacks_most") = values.overlap.lacks_most());
}
