// Cross-products by arm and by channel, and the models that linear learners build from them.
#pragma once

#include <array>

#include "core/learn/cross_products.h"
#include "core/model/model.h"

namespace ptcate {

// One matrix per arm; the second is zero for a sample without arms.
using ArmProducts = std::array<Square, 2>;
ArmProducts cross_products_by_arm(const Sample& sample, const Terms& terms);

// What a term is multiplied by in each arm.
using Channel = std::array<double, 2>;

// The first channel is shared by the arms. With arms, the second is their centred contrast, which
// carries the effect, and the last two are each arm alone.
std::vector<Channel> channels_of(const Sample& sample);

inline double product_in(const ArmProducts& products, size_t a, const Channel& of_a, size_t b,
                         const Channel& of_b) {
  return of_a[0] * of_b[0] * products[0][a][b] + of_a[1] * of_b[1] * products[1][a][b];
}

// A model in the sample's units from standardised coefficients per arm, the constant's first.
// Terms whose coefficients are negligible are left out.
Model expansion_model(const Sample& sample, const Terms& terms,
                      const std::array<Doubles, 2>& coefficients);

}  // namespace ptcate
