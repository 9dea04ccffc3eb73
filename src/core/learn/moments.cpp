#include "core/learn/moments.h"

#include <cmath>

namespace ptcate {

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
