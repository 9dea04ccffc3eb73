#include "core/learn/stack/stacking.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/base/linear_algebra.h"

namespace ptcate {
namespace {

// Every way to deal the parts to the candidates.
Outputs share_grid(size_t candidates) {
  constexpr double kPart = 1.0 / kShareParts;
  Outputs grid{Doubles(candidates)};
  grid[0][0] = 1;
  for (size_t c = 1; c < candidates; ++c) {
    for (size_t at = 0; at < grid.size(); ++at) {
      if (grid[at][0] == 0) continue;
      Doubles moved = grid[at];
      moved[0] -= kPart;
      moved[c] += kPart;
      grid.push_back(std::move(moved));
    }
  }
  return grid;
}

Square weighted_products(const Outputs& columns, const Floats& weight) {
  Square products(columns.size());
  for (size_t a = 0; a < columns.size(); ++a) {
    check_interrupt();
    for (size_t b = 0; b <= a; ++b) {
      double sum = 0;
      for (size_t i = 0; i < weight.size(); ++i) sum += weight[i] * columns[a][i] * columns[b][i];
      products[a][b] = products[b][a] = sum;
    }
  }
  return products;
}

double quadratic_form(const Square& products, const Doubles& shares) {
  double sum = 0;
  for (size_t a = 0; a < products.size(); ++a)
    sum += shares[a] * std::inner_product(shares.begin(), shares.end(), products[a], 0.0);
  return sum;
}

}  // namespace

Doubles stack_shares(const Outputs& candidates, const Doubles& target, const Floats& weight,
                     const SharePrior& prior) {
  Outputs errors;
  for (const Doubles& candidate : candidates) errors.push_back(difference(target, candidate));
  const Square squares = weighted_products(errors, weight);
  const Outputs grid = share_grid(candidates.size());
  Doubles chances;
  for (const Doubles& shares : grid) {
    const double error = std::max(quadratic_form(squares, shares), 1e-290);
    chances.push_back(prior(shares) - static_cast<double>(target.size()) / 2 * std::log(error));
  }
  const double top = *std::max_element(chances.begin(), chances.end());
  for (double& chance : chances) chance = std::exp(chance - top);
  const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
  for (double& chance : chances) chance /= total;
  return combine(grid, chances);
}

double near_equal_shares(const Doubles& shares) {
  return -3 * std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0);
}

Doubles combine(const Outputs& candidates, const Doubles& weights) {
  Doubles sum(candidates.front().size());
  for (size_t j = 0; j < candidates.size(); ++j)
    kernels().add_scaled_double(candidates[j].data(), weights[j], sum.size(), sum.data());
  return sum;
}

}  // namespace ptcate
