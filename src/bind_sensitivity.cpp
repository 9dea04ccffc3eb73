// Bindings for hidden confounding. A finding goes to R as plain data, and comes back for its
// bounds.
#include "convert_results.h"
#include "core/limit/limits.h"
#include "core/study/sensitivity.h"

using ptcate::BiasScale;
using ptcate::column_of;
using ptcate::record_from;
using ptcate::with_missing;
using Rcpp::List;
using Rcpp::Named;

namespace {

List finding_to_r(const ptcate::Claim& finding) {
  List out = ptcate::to_r(column_of(finding.rivals, &BiasScale::estimate));
  out["scale"] = column_of(finding.rivals, &BiasScale::scale);
  out["scale_variance"] = column_of(finding.rivals, &BiasScale::variance);
  out["scale_covariance"] = column_of(finding.rivals, &BiasScale::covariance);
  out["is_gain"] = finding.is_gain;
  return out;
}

std::vector<ptcate::Claim> findings_from(SEXP stored) {
  const ptcate::Record all = record_from(stored);
  return column_of(all.parts(), [](const ptcate::Record::Part& part) {
    const ptcate::Record& own = part.record;
    ptcate::Claim finding{{}, own["is_gain"].number() != 0};
    for (const ptcate::Estimate& estimate : ptcate::estimates_from(own)) {
      const auto at = [&](const char* name) {
        return own[name].numbers().at(finding.rivals.size());
      };
      finding.rivals.push_back(
          {estimate, at("scale"), at("scale_variance"), at("scale_covariance")});
    }
    return finding;
  });
}

}  // namespace

// Groups are numbered from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_findings(SEXP rows, SEXP stakes, const std::string& target, SEXP group,
                        size_t groups, int threads) {
  const ptcate::Record table = record_from(rows);
  const size_t count = table["count"].count();
  const ptcate::Stakes own = ptcate::stakes_from(record_from(stakes), count);
  const ptcate::Grouping grouping{record_from(group).codes(count, 0, groups), groups};
  List out;
  for (const ptcate::Claim& finding :
       ptcate::computed(threads, [&] { return ptcate::findings_of(table, own, target, grouping); }))
    out.push_back(finding_to_r(finding));
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_robustness(SEXP findings, double level) {
  const std::vector<ptcate::Claim> all = findings_from(findings);
  const auto each = [&](const auto& value) { return with_missing(column_of(all, value)); };
  return List::create(
      Named("estimate") = each([](const auto& own) { return own.rivals.at(0).estimate.value; }),
      Named("robustness") = each([](const auto& own) { return own.robustness({}); }),
      Named("robustness_conf") = each([&](const auto& own) { return own.robustness(level); }));
}

// Each finding has a strength of its own.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bounds(SEXP findings, const std::vector<double>& outcome,
                      const std::vector<double>& treatment, double level) {
  const std::vector<ptcate::Claim> all = findings_from(findings);
  const auto bounds = column_of(ptcate::first_rows(all.size()), [&](uint32_t at) {
    return all[at].bounds({outcome.at(at), treatment.at(at)}, level);
  });
  const auto each = [&](const auto& value) { return with_missing(column_of(bounds, value)); };
  return List::create(
      Named("bound_low") = each([](const auto& own) { return own.bound.low; }),
      Named("bound_high") = each([](const auto& own) { return own.bound.high; }),
      Named("conf_low") = each([](const auto& own) { return own.confidence.low; }),
      Named("conf_high") = each([](const auto& own) { return own.confidence.high; }));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_benchmark_strengths(SEXP rows, SEXP reduced, const std::string& target) {
  const ptcate::Record with = record_from(rows);
  const ptcate::Record without = record_from(reduced);
  const std::vector<ptcate::Strength> strengths =
      ptcate::computed(1, [&] { return ptcate::benchmark_strengths(with, without, target); });
  return List::create(
      Named("strength_outcome") = column_of(strengths, &ptcate::Strength::outcome),
      Named("strength_treatment") = column_of(strengths, &ptcate::Strength::treatment));
}
