#include "core/base/simplex.h"

#include <cmath>

namespace ptcate {
namespace {

// Each row and the objective are scaled to a largest entry of 1, so one tolerance serves all units.
constexpr double kPivotTolerance = 1e-10;

double largest_size(const Doubles& values, double least) {
  for (const double value : values) least = std::max(least, std::abs(value));
  return least > 0 ? least : 1;
}

// The columns are the variables, a slack per row, one artificial variable and the bounds.
class Tableau {
 public:
  explicit Tableau(const LinearProgramme& programme)
      : variables_(programme.objective.size()),
        artificial_(variables_ + programme.rows.size()),
        last_(artificial_ + 1) {
    for (size_t r = 0; r < programme.rows.size(); ++r) {
      scales_.push_back(largest_size(programme.rows[r], std::abs(programme.bounds[r])));
      Doubles& row = rows_.emplace_back(last_ + 1);
      for (size_t j = 0; j < variables_; ++j) row[j] = programme.rows[r][j] / scales_[r];
      row[variables_ + r] = 1;
      row[artificial_] = -1;
      row[last_] = programme.bounds[r] / scales_[r];
      basis_.push_back(variables_ + r);
    }
  }

  // Relaxes every bound by the artificial variable, and drives that to 0.
  bool make_feasible() {
    size_t worst = 0;
    for (size_t r = 0; r < rows_.size(); ++r)
      worst = rows_[r][last_] < rows_[worst][last_] ? r : worst;
    if (rows_.empty() || rows_[worst][last_] >= 0) return true;
    gains_.assign(last_ + 1, 0);
    gains_[artificial_] = -1;
    pivot(worst, artificial_);
    if (!climb(last_) || gains_[last_] > kPivotTolerance) return false;
    for (size_t r = 0; r < rows_.size(); ++r) {
      for (size_t j = 0; j < artificial_ && basis_[r] == artificial_; ++j) {
        if (std::abs(rows_[r][j]) > kPivotTolerance) pivot(r, j);
      }
    }
    return true;
  }

  std::optional<LinearSolution> optimise(const Doubles& objective) {
    const double scale = largest_size(objective, 0);
    gains_.assign(last_ + 1, 0);
    for (size_t j = 0; j < variables_; ++j) gains_[j] = objective[j] / scale;
    for (size_t r = 0; r < rows_.size(); ++r) eliminate(r, basis_[r], gains_);
    if (!climb(artificial_)) return std::nullopt;
    LinearSolution solution{Doubles(variables_), {}, -gains_[last_] * scale};
    for (size_t r = 0; r < rows_.size(); ++r) {
      if (basis_[r] < variables_) solution.x[basis_[r]] = std::max(rows_[r][last_], 0.0);
      solution.prices.push_back(std::max(-gains_[variables_ + r], 0.0) * scale / scales_[r]);
    }
    return solution;
  }

 private:
  void eliminate(size_t r, size_t column, Doubles& other) const {
    const double factor = other[column];
    for (size_t j = 0; j <= last_; ++j) other[j] -= factor * rows_[r][j];
  }

  void pivot(size_t r, size_t column) {
    const double size = rows_[r][column];
    for (double& value : rows_[r]) value /= size;
    for (size_t other = 0; other < rows_.size(); ++other) {
      if (other != r) eliminate(r, column, rows_[other]);
    }
    eliminate(r, column, gains_);
    basis_[r] = column;
  }

  // The row whose bound the column meets first, or the number of rows if it meets none.
  size_t blocking_row(size_t column) const {
    size_t first = rows_.size();
    double least = HUGE_VAL;
    for (size_t r = 0; r < rows_.size(); ++r) {
      if (rows_[r][column] <= kPivotTolerance) continue;
      const double step = std::max(rows_[r][last_], 0.0) / rows_[r][column];
      const bool ties = first < rows_.size() && std::abs(step - least) <= 1e-13;
      if (ties ? basis_[r] > basis_[first] : step > least) continue;
      first = r;
      least = step;
    }
    return first;
  }

  // Over the first `columns`. The cap on steps guards against cycles that rounding makes.
  bool climb(size_t columns) {
    for (size_t step = 0; step < 1000 * last_; ++step) {
      size_t column = 0;
      while (column < columns && !(gains_[column] > kPivotTolerance)) ++column;
      if (column == columns) return true;
      const size_t r = blocking_row(column);
      if (r == rows_.size()) return false;
      pivot(r, column);
    }
    return false;
  }

  size_t variables_, artificial_, last_;
  Outputs rows_;
  Doubles scales_;
  Doubles gains_;  // the reduced objective, and last its value negated
  std::vector<size_t> basis_;
};

}  // namespace

std::optional<LinearSolution> maximise(const LinearProgramme& programme) {
  Tableau tableau(programme);
  if (!tableau.make_feasible()) return std::nullopt;
  return tableau.optimise(programme.objective);
}

}  // namespace ptcate
