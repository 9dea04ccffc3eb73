#include "core/identify/dose/density.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/curves/modifiers.h"
#include "core/learn/stack/sparse_sum.h"

namespace ptcate {
namespace {

// A score must explain this many times the variance that a useless covariate would.
constexpr double kLeastEvidence = 10;
// The precision of the coefficients of the standardised scores. It only keeps them finite where a
// knot is never reached.
constexpr double kRidge = 0.1;
constexpr size_t kNewtonSteps = 12;
// So few coefficients need no more rows.
constexpr size_t kMostLogisticRows = 30000;

// `columns` starts with the constant.
Doubles logistic_coefficients(const Outputs& columns, const Doubles& parts, const Floats& weight,
                              double share) {
  Doubles coefficients(columns.size());
  coefficients[0] = log_odds(share);
  Doubles ridge(columns.size(), kRidge);
  ridge[0] = 1e-3;
  for (size_t step = 0; step < kNewtonSteps && columns.size() > 1; ++step) {
    check_interrupt();
    Square gram(columns.size());
    Doubles pull(columns.size());
    for (size_t i = 0; i < parts.size(); ++i) {
      double logit = 0;
      for (size_t a = 0; a < pull.size(); ++a) logit += coefficients[a] * columns[a][i];
      const double chance = sigmoid(logit);
      for (size_t a = 0; a < pull.size(); ++a) {
        const double value = weight[i] * columns[a][i];
        pull[a] += value * (parts[i] - chance);
        for (size_t b = 0; b <= a; ++b)
          gram[b][a] = gram[a][b] += value * chance * (1 - chance) * columns[b][i];
      }
    }
    for (size_t a = 1; a < pull.size(); ++a) pull[a] -= ridge[a] * coefficients[a];
    const Doubles move = solve_ridge(gram, ridge, pull);
    // A long step overshoots where a knot is rare.
    const double length =
        std::sqrt(std::inner_product(move.begin(), move.end(), move.begin(), 0.0));
    for (size_t a = 0; a < move.size(); ++a)
      coefficients[a] += move[a] / std::max(length / 1.5, 1.0);
    if (std::inner_product(move.begin(), move.end(), pull.begin(), 0.0) < 0.01) break;
  }
  return coefficients;
}

Terms score_terms(ScoredTable& scored, const Table& table, const Units& units, const Knots& knots,
                  const std::vector<Blend>& blends, Seed seed) {
  const Binning binning = bin_covariates(table, units.rows);
  Terms terms;
  // Returns what the score leaves of the values.
  const auto explain = [&](const Doubles& values, bool is_curved) {
    const Sample sample(table, units, values);
    const Model score = fit_sparse_sum(sample, binning, {}, seed);
    const double least = kLeastEvidence * square(sample.scale) / static_cast<double>(units.size());
    if (const auto column = scored.add_score(score, least)) {
      const Factor line{*column, Shape::kClipped, 0};
      terms.push_back({line});
      if (is_curved) terms.push_back({line, line});
    }
    return difference(values, predict(score, table, units.rows)[0]);
  };
  Doubles values(units.size());
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = blends[i].of([&](size_t knot) { return knots.positions()[knot]; });
  values = explain(values, true);
  // Two amounts have no spread beyond what their mean implies.
  if (knots.size() == 2) return terms;
  for (double& value : values) value = std::abs(value);
  explain(values, false);
  if (knots.atoms().empty()) return terms;
  const Doubles shares = knot_shares(knots, blends, units.weight);
  const uint32_t commonest =
      *std::max_element(knots.atoms().begin(), knots.atoms().end(),
                        [&](uint32_t a, uint32_t b) { return shares[a] < shares[b]; });
  for (size_t i = 0; i < values.size(); ++i) values[i] = blends[i].on(commonest);
  explain(values, true);
  return terms;
}

}  // namespace

Doubles knot_shares(const Knots& knots, const std::vector<Blend>& blends, const Floats& weight) {
  // A tenth of a row each keeps a knot that no row is near from a share of 0.
  Doubles shares(knots.size(), 0.1);
  for (size_t i = 0; i < blends.size(); ++i) {
    shares[blends[i].low] += weight[i] * (1 - blends[i].part);
    shares[blends[i].high] += weight[i] * blends[i].part;
  }
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

Model fit_density(const Table& table, const Units& units, const Knots& knots,
                  const std::vector<Blend>& blends, Seed seed) {
  ScoredTable scored(table, units);
  Model density = constant_model(Doubles(knots.size()));
  density.terms = score_terms(scored, table, units, knots, blends, seed);
  density.indices = scored.indices_for(density);
  density.link = Link::kLogistic;
  const Doubles shares = knot_shares(knots, blends, units.weight);
  const Rows places = thin(units, kMostLogisticRows, seed);
  const Units some = units.subset(places);
  Outputs columns{Doubles(some.size(), 1)};
  for (const Term& term : density.terms)
    columns.push_back(std::move(predict(sum_of({term}, {1}), scored.table(), some.rows)[0]));
  run_jobs(knots.size(), [&](size_t knot) {
    Doubles parts(places.size());
    for (size_t i = 0; i < parts.size(); ++i) parts[i] = blends[places[i]].on(knot);
    const Doubles coefficients = logistic_coefficients(columns, parts, some.weight, shares[knot]);
    density.intercept[knot] = coefficients[0];
    density.coefficients[knot].assign(coefficients.begin() + 1, coefficients.end());
  });
  return density;
}

Outputs expected_parts(const Ensemble& density, const Table& table, const Rows& rows) {
  Outputs parts = predict(density, table, rows);
  Doubles totals(rows.size(), 1e-300);
  for (const Doubles& knot : parts)
    kernels().add_scaled_double(knot.data(), 1, rows.size(), totals.data());
  for (Doubles& knot : parts) {
    for (size_t i = 0; i < rows.size(); ++i) knot[i] /= totals[i];
  }
  return parts;
}

}  // namespace ptcate
