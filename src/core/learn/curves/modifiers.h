// The functions of the covariates that may each have a curve in the dose.
#pragma once

#include <optional>

#include "core/learn/curves/backfit.h"
#include "core/learn/shared/binning.h"

namespace ptcate {

// A table that is widened by scores: sums of its terms, which later terms can read as covariates.
class ScoredTable {
 public:
  ScoredTable(Table table, const Units& units) : table_(std::move(table)), units_(units) {}

  const Table& table() const { return table_; }
  // What a model of this table needs as its own `indices` to read the original one.
  std::vector<Model> indices_for(const Model& model) const;

  // Returns the column of the standardised score, unless its variance is below `least`.
  std::optional<uint32_t> add_score(const Model& score, double least);

  // These give nothing for a function that is constant.
  std::vector<Modifier> of_terms(const Terms& terms, ModifierKind kind) const;
  // The `count` smoothest curves in a number that are uncorrelated with its line and each other.
  std::vector<Modifier> bends(uint32_t column, const std::vector<float>& knots, size_t count,
                              ModifierKind kind) const;

 private:
  std::optional<Modifier> standardised(const Model& model, ModifierKind kind, double least) const;

  Table table_;
  const Units& units_;
  std::vector<Model> indices_;
  Outputs scores_;
};

Model sum_of(Terms terms, Doubles coefficients);

// Output k is the sum over j of `weights[k][j]` times the model's output j.
Model remixed(const Model& model, const Outputs& weights);

// The principal components of some columns, largest first, as the weights that give their scores.
// Those with less than the share `least` of the variance are left out.
Outputs principal_axes(const Outputs& columns, const Floats& weight, double least);

}  // namespace ptcate
