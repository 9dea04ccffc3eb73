#include "core/learn/moments.h"

#include <cmath>

namespace ptcate {

Square cross_products(const Sample& sample, const Terms& terms, const Rows& places) {
  const size_t size = terms.size() + 2;
  const size_t width = padded(size);
  const Rows rows = pick(sample.rows, places);
  Square products(size);
  Block block(*sample.table);
  Floats by_column(width * Block::kRows);
  Floats by_row(by_column.size());
  Floats gram(width * width);
  for_blocks(rows.size(), Block::kRows, [&](size_t start, size_t count) {
    block.move_to(&rows[start], count);
    const size_t length = block.length();
    if (count < Block::kRows) std::fill(by_column.begin(), by_column.end(), 0.F);
    float* root_weight = by_column.data();
    float* y = &by_column[(size - 1) * length];
    for (size_t i = 0; i < count; ++i) {
      root_weight[i] = std::sqrt(sample.weight[places[start + i]]);
      y[i] = root_weight[i] * sample.y[places[start + i]];
    }
    for (size_t j = 0; j < terms.size(); ++j) {
      block.evaluate(terms[j], &by_column[(j + 1) * length]);
      kernels().multiply(root_weight, length, &by_column[(j + 1) * length]);
    }
    kernels().transpose(by_column.data(), width, length, by_row.data());
    kernels().gram(by_row.data(), count, width, gram.data());
    for (size_t a = 0; a < size; ++a) {
      for (size_t b = 0; b <= a; ++b) products[a][b] += gram[a * width + b];
    }
  });
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < a; ++b) products[b][a] = products[a][b];
  }
  return products;
}

ArmProducts cross_products_by_arm(const Sample& sample, const Terms& terms) {
  return {cross_products(sample, terms, sample.places_in_arm(0)),
          cross_products(sample, terms, sample.places_in_arm(1))};
}

std::vector<Channel> channels_of(const Sample& sample) {
  if (!sample.has_arms()) return {{1, 1}};
  const double share = sample.treated_share();
  return {{1, 1}, {-share, 1 - share}, {1, 0}, {0, 1}};
}

Model expansion_model(const Sample& sample, const Terms& terms,
                      const std::array<Doubles, 2>& coefficients) {
  Model model = constant_model(Doubles(sample.has_arms() ? 2 : 1));
  model.scale = sample.scale;
  for (size_t k = 0; k < model.outputs(); ++k)
    model.intercept[k] = sample.centre + sample.scale * coefficients[k][0];
  for (size_t j = 0; j < terms.size(); ++j) {
    if (std::abs(coefficients[0][j + 1]) + std::abs(coefficients[model.outputs() - 1][j + 1]) <
        1e-12)
      continue;
    model.terms.push_back(terms[j]);
    for (size_t k = 0; k < model.outputs(); ++k)
      model.coefficients[k].push_back(coefficients[k][j + 1]);
  }
  return model;
}

}  // namespace ptcate
