#include "core/evaluate/heterogeneity.h"

#include <map>

#include "core/base/distributions.h"
#include "core/learn/shared/binning.h"

namespace ptcate {
namespace {

constexpr size_t kMostRows = 100000;
constexpr size_t kMostLines = 1000;
constexpr size_t kMostProducts = 300;
// Independent clusters stay independent when pooled, and this many flip as well as more would.
constexpr size_t kPools = 256;
constexpr size_t kFlips = 2000;

struct Dictionary {
  Terms terms;
  size_t lines = 0;  // the first terms
};

Dictionary dictionary_for(const Binning& binning) {
  Terms lines = plain_terms(binning, Shape::kClipped);
  lines.resize(std::min(lines.size(), kMostLines));
  Dictionary dictionary{lines, lines.size()};
  const bool has_products = lines.size() * lines.size() <= 2 * kMostProducts;
  for (size_t a = 0; a < lines.size(); ++a) {
    const Factor& factor = lines[a][0];
    if (factor.shape == Shape::kClipped && binning[factor.column].bins() > 2) {
      dictionary.terms.push_back(times(lines[a], factor));
      for (const float knot : binning[factor.column].knots(3))
        dictionary.terms.push_back({{factor.column, Shape::kAbove, knot}});
    }
    for (size_t b = 0; b < a && has_products; ++b) {
      if (lines[b][0].column != factor.column) dictionary.terms.push_back(times(lines[b], factor));
    }
  }
  return dictionary;
}

// The compared rows, with their parts in the score and the information of a constant effect.
struct ScoreParts {
  Rows rows;
  Doubles score, information;

  explicit ScoreParts(const Exposures& exposures) {
    for (const uint32_t i : spaced_rows(exposures.sampling.rows, kMostRows)) {
      if (exposures.exposure[i] == 0) continue;
      const double weighted = exposures.sampling.weight[i] * exposures.exposure[i];
      rows.push_back(i);
      score.push_back(weighted * exposures.outcome[i]);
      information.push_back(weighted * exposures.exposure[i]);
    }
    const double total = std::accumulate(information.begin(), information.end(), 0.0);
    const double effect = std::accumulate(score.begin(), score.end(), 0.0) / total;
    for (size_t i = 0; i < rows.size(); ++i) {
      score[i] -= effect * information[i];
      information[i] /= total;
    }
  }
};

// By term, the pools' scores, scaled so that their squares sum to 1.
std::vector<Floats> pooled_scores(const ScoreParts& residuals, const Rows& pool, const Table& table,
                                  const Terms& terms) {
  Outputs sums(terms.size(), Doubles(kPools));
  Doubles means(terms.size());
  Doubles constant(kPools);
  Block block(table);
  Floats values(Block::kRows);
  for_blocks(pool.size(), Block::kRows, [&](size_t start, size_t count) {
    block.move_to(&residuals.rows[start], count);
    for (size_t i = start; i < start + count; ++i) constant[pool[i]] += residuals.score[i];
    for (size_t j = 0; j < terms.size(); ++j) {
      block.evaluate(terms[j], values.data());
      for (size_t i = 0; i < count; ++i) {
        sums[j][pool[start + i]] += values[i] * residuals.score[start + i];
        means[j] += values[i] * residuals.information[start + i];
      }
    }
  });
  std::vector<Floats> scaled(terms.size(), Floats(kPools));
  const double least = 1e-10 * sum_of_squared_totals(constant, {});
  for (size_t j = 0; j < terms.size(); ++j) {
    kernels().add_scaled_double(constant.data(), -means[j], kPools, sums[j].data());
    const double squares = sum_of_squared_totals(sums[j], {});
    for (size_t p = 0; p < kPools && squares > least; ++p)
      scaled[j][p] = static_cast<float>(sums[j][p] / std::sqrt(squares));
  }
  return scaled;
}

// The share of the values that reach each one, up to rounding.
Doubles tail_shares(const Doubles& values) {
  Doubles sorted = values;
  std::sort(sorted.begin(), sorted.end());
  Doubles shares;
  for (const double value : values) {
    const auto first = std::lower_bound(sorted.begin(), sorted.end(), value * (1 - 1e-5));
    shares.push_back(static_cast<double>(sorted.end() - first) / kFlips);
  }
  return shares;
}

std::vector<Lead> leads_of(const Terms& terms, const std::vector<Floats>& pooled) {
  std::map<uint32_t, double> largest;
  double tests = 0;
  for (size_t j = 0; j < terms.size(); ++j) {
    const uint32_t column = terms[j].front().column;
    if (terms[j].back().column != column) continue;
    ++tests;
    const double z = std::accumulate(pooled[j].begin(), pooled[j].end(), 0.0);
    largest[column] = std::max(largest[column], std::abs(z));
  }
  std::vector<Lead> leads;
  leads.reserve(largest.size());
  for (const auto& [column, z] : largest)
    leads.push_back({column, 2 * tests * student_tail(z, HUGE_VAL)});
  std::stable_sort(leads.begin(), leads.end(),
                   [](const Lead& a, const Lead& b) { return a.p_value < b.p_value; });
  return leads;
}

}  // namespace

CovariateTest screen_covariates(const Exposures& exposures, const Table& modifiers, Seed seed) {
  const ScoreParts residuals(exposures);
  if (residuals.rows.empty()) return {};
  const Dictionary dictionary = dictionary_for(bin_covariates(modifiers, residuals.rows));
  const PerRow<int32_t>& cluster = exposures.sampling.cluster;
  Rows pool;
  for (const uint32_t row : residuals.rows)
    pool.push_back((cluster.empty() ? pool.size() : cluster[row]) % kPools);
  const std::vector<Floats> pooled = pooled_scores(residuals, pool, modifiers, dictionary.terms);
  std::vector<const float*> columns;
  columns.reserve(pooled.size());
  for (const Floats& term : pooled) columns.push_back(term.data());

  // The first flip changes no sign: it is the data.
  Doubles spread(kFlips);
  Doubles largest(kFlips);
  Floats signs(kPools, 1);
  Doubles z(columns.size());
  Random random(seed);
  for (size_t flip = 0; flip < kFlips; ++flip) {
    check_interrupt();
    kernels().inner_products(signs.data(), columns.data(), z.size(), kPools, z.data());
    for (size_t j = 0; j < z.size(); ++j) {
      spread[flip] += j < dictionary.lines ? square(z[j]) : 0;
      largest[flip] = std::max(largest[flip], square(z[j]));
    }
    for (float& sign : signs) sign = random.below(2) == 0 ? -1 : 1;
  }
  // Lines are the likelier, and get twice the weight.
  const Doubles by_spread = tail_shares(spread);
  Doubles surprise = tail_shares(largest);
  for (size_t flip = 0; flip < kFlips; ++flip)
    surprise[flip] = 2 / by_spread[flip] + 1 / surprise[flip];
  return {tail_shares(surprise)[0], leads_of(dictionary.terms, pooled)};
}

}  // namespace ptcate
