#include "core/evaluate/projection.h"

#include "core/base/linear_algebra.h"
#include "core/evaluate/groups.h"

namespace ptcate {
namespace {

// A column is determined by others if they leave less than this share of its length.
constexpr double kLeastRemainder = 1e-9;
// Keeps a cluster's equations solvable where it alone holds some column.
constexpr double kLeastRidge = 1e-8;

double inner_product(const Doubles& left, const Doubles& right, const Doubles& weight) {
  double sum = 0;
  for (size_t i = 0; i < weight.size(); ++i) sum += weight[i] * left[i] * right[i];
  return sum;
}

void add_scaled(const Doubles& values, double factor, Doubles& sum) {
  for (size_t i = 0; i < sum.size(); ++i) sum[i] += factor * values[i];
}

// Orthonormal `axes` by modified Gram-Schmidt, which large offsets such as dates do not upset.
struct Basis {
  Outputs axes;
  Outputs recipes;  // by axis, how much of each column it takes
  std::vector<bool> is_free;

  Basis(Outputs columns, const Doubles& weight) {
    for (size_t j = 0; j < columns.size(); ++j) {
      check_interrupt();
      Doubles axis = std::move(columns[j]);
      Doubles recipe(columns.size());
      recipe[j] = 1;
      const double before = std::sqrt(inner_product(axis, axis, weight));
      for (size_t k = 0; k < axes.size(); ++k) {
        const double along = inner_product(axis, axes[k], weight);
        add_scaled(axes[k], -along, axis);
        add_scaled(recipes[k], -along, recipe);
      }
      const double length = std::sqrt(inner_product(axis, axis, weight));
      is_free.push_back(length > kLeastRemainder * before);
      if (!is_free.back()) continue;
      for (double& value : axis) value /= length;
      for (double& value : recipe) value /= length;
      axes.push_back(std::move(axis));
      recipes.push_back(std::move(recipe));
    }
  }

  // The weighted sum of these values times the outcome is column j's coefficient. They are the
  // column less its fit on the others, up to a factor (Frisch and Waugh, 1933).
  Doubles influence(size_t j) const {
    Doubles values(axes[0].size());
    for (size_t k = 0; k < axes.size(); ++k) add_scaled(axes[k], recipes[k][j], values);
    return values;
  }
};

// The scores, each of which stands for its mass times the effect.
struct Response {
  Doubles score, mass, noise;
  Doubles weight;  // the sampling weight times the mass

  explicit Response(const Contrast& contrast) {
    for (size_t i = 0; i < contrast.sampling.rows; ++i) {
      const Contribution own = contrast.effect(i);
      score.push_back(own.numerator);
      mass.push_back(own.denominator);
      noise.push_back(own.noise);
      weight.push_back(contrast.sampling.weight[i] * own.denominator);
    }
  }
};

double weighted_sum(const Sampling& sampling, const Doubles& left, const Doubles& right) {
  double sum = 0;
  for (size_t i = 0; i < sampling.rows; ++i) sum += sampling.weight[i] * left[i] * right[i];
  return sum;
}

// Turns the residuals of a cluster's rows into those of the fit without it.
void leave_out(const Rows& rows, const Sampling& sampling, const Response& response,
               const Outputs& axes, Doubles& residual) {
  Square rest(axes.size());
  Doubles pull(axes.size());
  for (size_t a = 0; a < axes.size(); ++a) {
    for (const uint32_t i : rows) pull[a] += sampling.weight[i] * axes[a][i] * residual[i];
    for (size_t b = 0; b <= a; ++b) {
      double held = 0;
      for (const uint32_t i : rows) held += response.weight[i] * axes[a][i] * axes[b][i];
      rest[a][b] = rest[b][a] = a == b ? std::max(1 - held, kLeastRidge) : -held;
    }
  }
  const Doubles shift = solve_ridge(rest, Doubles(axes.size(), kLeastRidge), pull);
  for (size_t a = 0; a < axes.size(); ++a) {
    for (const uint32_t i : rows) residual[i] += response.mass[i] * axes[a][i] * shift[a];
  }
}

// Each row's residual from the fit without its cluster, or without itself.
Doubles left_out_residuals(const Sampling& sampling, const Response& response,
                           const Outputs& axes) {
  Doubles residual = response.score;
  Doubles leverage(sampling.rows);
  for (const Doubles& axis : axes) {
    const double along = weighted_sum(sampling, axis, residual);
    for (size_t i = 0; i < sampling.rows; ++i) {
      residual[i] -= response.mass[i] * along * axis[i];
      leverage[i] += response.weight[i] * square(axis[i]);
    }
  }
  std::vector<Rows> members(sampling.clusters);
  for (size_t i = 0; i < sampling.rows; ++i) {
    if (members.empty()) {
      residual[i] /= std::max(1 - leverage[i], kLeastRidge);
    } else {
      members[sampling.cluster[i]].push_back(i);
    }
  }
  for (const Rows& rows : members) {
    check_interrupt();
    leave_out(rows, sampling, response, axes, residual);
  }
  return residual;
}

Estimate coefficient(const Contrast& contrast, const Response& response, const Doubles& influence,
                     const Doubles& left_out) {
  const Sampling& sampling = contrast.sampling;
  const double information = inner_product(influence, influence, response.weight);
  const auto unit = [&](size_t i) { return sampling.cluster.empty() ? i : sampling.cluster[i]; };
  Doubles share(sampling.cluster.empty() ? sampling.rows : sampling.clusters);
  for (size_t i = 0; i < sampling.rows && !contrast.is_mass_estimated; ++i)
    share[unit(i)] += response.weight[i] * square(influence[i]) / information;
  // The jackknife allows for a cluster's leverage in this column. The left-out residuals already
  // hold that in all columns, so this one's is taken out of them.
  const double length = std::sqrt(information);
  Estimate estimate = contrast.estimate(sampling, [&](size_t i) -> Contribution {
    const double x = influence[i] / length;
    return {x * left_out[i] * (1 - share[unit(i)]), response.mass[i] * square(x),
            std::abs(x) * response.noise[i]};
  });
  estimate.value = weighted_sum(sampling, influence, response.score);
  estimate.std_error *= length;
  estimate.covariance *= length;
  return estimate;
}

Slope shape_of(const Doubles& column, const Contrast& contrast) {
  const auto [lowest, highest] = std::minmax_element(column.begin(), column.end());
  const double low = *lowest;
  const double high = *highest;
  const bool is_pair = low < high && std::all_of(column.begin(), column.end(), [&](double value) {
                         return value == low || value == high;
                       });
  const auto count = static_cast<double>(column.size());
  const double mean = std::accumulate(column.begin(), column.end(), 0.0) / count;
  std::vector<int32_t> is_base(column.size());
  double squares = 0;
  for (size_t i = 0; i < column.size(); ++i) {
    is_base[i] = column[i] == (is_pair ? low : 0) ? 1 : 0;
    squares += square(column[i] - mean);
  }
  const std::vector<GroupSize> sizes = group_sizes(contrast, {{is_base.data(), is_base.size()}, 2});
  Slope slope;
  slope.is_thin = sizes[0].is_thin || (is_pair && sizes[1].is_thin);
  if (low < high) slope.unit = is_pair ? high - low : std::sqrt(squares / (count - 1));
  return slope;
}

}  // namespace

std::vector<Slope> project_effect(const Contrast& contrast, Outputs columns) {
  std::vector<Slope> slopes;
  for (const Doubles& column : columns) slopes.push_back(shape_of(column, contrast));
  const Response response(contrast);
  const Basis basis(std::move(columns), response.weight);
  const Doubles left_out = left_out_residuals(contrast.sampling, response, basis.axes);
  for (size_t j = 0; j < slopes.size(); ++j) {
    if (!basis.is_free[j] || slopes[j].is_thin) continue;
    const Estimate own = coefficient(contrast, response, basis.influence(j), left_out);
    if (!std::isnan(own.std_error)) slopes[j].estimate = own;
  }
  return slopes;
}

}  // namespace ptcate
