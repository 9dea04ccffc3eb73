// All loops for the vector length PTCATE_LANES, as one table.
#pragma once

#include "core/kernels/columns.h"
#include "core/kernels/layers.h"
#include "core/kernels/losses.h"

namespace ptcate {
namespace {

constexpr Kernels kernel_table(const char* name) {
  return {name,       layer_forward, layer_backward,    head_forward,   head_backward,
          batch_loss, adam,          group_penalty,     gather,         multiply_shape<>,
          add_scaled, multiply,      add_scaled_double, inner_products, transpose,
          gram,       histogram<>,   split_gains,       peak_work};
}

}  // namespace
}  // namespace ptcate
