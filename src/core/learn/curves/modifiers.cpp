#include "core/learn/curves/modifiers.h"

#include <cmath>

#include "core/model/sums.h"

namespace ptcate {
namespace {

// Standardised covariates are in floats, so a term with less variance than this is constant.
constexpr double kLeastTermVariance = 1e-8;

Square covariance_of(Outputs columns, const Floats& weight) {
  Square covariance(columns.size());
  for (size_t a = 0; a < columns.size(); ++a) {
    const double mean = weighted_mean(columns[a], weight);
    for (size_t i = 0; i < weight.size(); ++i)
      columns[a][i] = (columns[a][i] - mean) * std::sqrt(weight[i]);
    for (size_t b = 0; b <= a; ++b) {
      covariance[a][b] = covariance[b][a] =
          std::inner_product(columns[a].begin(), columns[a].end(), columns[b].begin(), 0.0) /
          static_cast<double>(weight.size());
    }
  }
  return covariance;
}

Outputs axes_of(const Square& covariance, double least) {
  const Spectrum spectrum = spectrum_of(covariance);
  const double total = std::accumulate(spectrum.values.begin(), spectrum.values.end(), 0.0);
  Outputs axes;
  for (size_t m = covariance.size(); m-- > 0 && spectrum.values[m] > least * total;)
    axes.emplace_back(spectrum.vectors[m], spectrum.vectors[m] + covariance.size());
  return axes;
}

}  // namespace

Model sum_of(Terms terms, Doubles coefficients) {
  Model model = constant_model({0});
  model.terms = std::move(terms);
  model.coefficients[0] = std::move(coefficients);
  return model;
}

Model remixed(const Model& model, const Outputs& weights) {
  Model mixed = model;
  mixed.intercept.clear();
  mixed.coefficients.clear();
  for (const Doubles& row : weights) {
    Model one = mixed_outputs(model, row);
    mixed.intercept.push_back(one.intercept[0]);
    mixed.coefficients.push_back(std::move(one.coefficients[0]));
  }
  return mixed;
}

Outputs principal_axes(const Outputs& columns, const Floats& weight, double least) {
  return axes_of(covariance_of(columns, weight), least);
}

std::optional<Modifier> ScoredTable::standardised(const Model& model, ModifierKind kind,
                                                  double least) const {
  const Outputs values = predict(model, table_, units_.rows);
  const double variance = covariance_of(values, units_.weight)[0][0];
  if (!(variance > least)) return std::nullopt;
  const double slope = 1 / std::sqrt(variance);
  const double level = -slope * weighted_mean(values[0], units_.weight);
  Modifier modifier{rescaled(model, level, slope), Floats(padded(units_.size())), kind};
  for (size_t i = 0; i < units_.size(); ++i)
    modifier.values[i] = static_cast<float>(level + slope * values[0][i]);
  return modifier;
}

std::optional<uint32_t> ScoredTable::add_score(const Model& score, double least) {
  const std::optional<Modifier> standard = standardised(score, ModifierKind::kScore, least);
  if (!standard) return std::nullopt;
  Doubles& column = scores_.emplace_back(table_.rows);
  for (size_t i = 0; i < units_.size(); ++i) column[units_.rows[i]] = standard->values[i];
  indices_.push_back(standard->model);
  table_.columns.push_back({column.data()});
  return table_.columns.size() - 1;
}

// An index that nothing reads keeps its place as a constant, unless it is the last.
std::vector<Model> ScoredTable::indices_for(const Model& model) const {
  std::vector<bool> is_read(table_.columns.size());
  const auto mark = [&](const Model& reader) {
    for (const Term& term : reader.terms) {
      for (const Factor& factor : term) is_read[factor.column] = true;
    }
  };
  mark(model);
  std::vector<Model> needed = indices_;
  for (size_t at = needed.size(); at-- > 0;) {
    if (is_read[is_read.size() - indices_.size() + at]) {
      mark(needed[at]);
    } else if (at + 1 == needed.size()) {
      needed.pop_back();
    } else {
      needed[at] = constant_model({0});
    }
  }
  return needed;
}

std::vector<Modifier> ScoredTable::of_terms(const Terms& terms, ModifierKind kind) const {
  std::vector<Modifier> modifiers;
  for (const Term& term : terms) {
    if (auto modifier = standardised(sum_of({term}, {1}), kind, kLeastTermVariance))
      modifiers.push_back(std::move(*modifier));
  }
  return modifiers;
}

std::vector<Modifier> ScoredTable::bends(uint32_t column, const std::vector<float>& knots,
                                         size_t count, ModifierKind kind) const {
  if (knots.empty()) return {};
  Terms terms;
  for (const float knot : knots) terms.push_back({{column, Shape::kRise, knot}});
  terms.push_back({{column, Shape::kClipped, 0}});
  Outputs values;
  for (const Term& term : terms)
    values.push_back(std::move(predict(sum_of({term}, {1}), table_, units_.rows)[0]));
  const Square all = covariance_of(std::move(values), units_.weight);
  const size_t line = knots.size();
  if (!(all[line][line] > kLeastTermVariance)) return {};
  Square beside_line(line);
  for (size_t a = 0; a < line; ++a) {
    for (size_t b = 0; b < line; ++b)
      beside_line[a][b] = all[a][b] - all[a][line] * all[b][line] / all[line][line];
  }
  std::vector<Modifier> modifiers;
  for (Doubles& axis : axes_of(beside_line, 1e-4)) {
    if (modifiers.size() == count) break;
    axis.push_back(-std::inner_product(axis.begin(), axis.end(), all[line], 0.0) / all[line][line]);
    if (auto modifier = standardised(sum_of(terms, axis), kind, kLeastTermVariance))
      modifiers.push_back(std::move(*modifier));
  }
  return modifiers;
}

}  // namespace ptcate
