// The four losses and their derivatives, across the rows of a batch.
#pragma once

#include "core/kernels/vector.h"

namespace ptcate {
namespace {

struct LossAndSlope {
  Vec value;
  Vec slope;
};

PTCATE_INLINE LossAndSlope cross_entropy(Vec logit, Vec label) {
  return {softplus_of(logit) - label * logit, sigmoid_of(logit) - label};
}

PTCATE_INLINE LossAndSlope row_loss(const Loss& loss, Vec f, Vec target, Vec extra, Vec emphasis) {
  const Vec error = f - target;
  switch (loss.kind) {
    case LossKind::kLogistic:
      return cross_entropy(f, target);
    case LossKind::kAlpha: {
      const Vec alpha = softplus_of(f) + loss.floor;
      const LossAndSlope entropy = cross_entropy(alpha * extra, indicator(target > 0.F));
      return {magnitude(target) * entropy.value,
              magnitude(target) * entropy.slope * extra * sigmoid_of(f)};
    }
    case LossKind::kPolicy: {
      const Vec treat = sigmoid_of(extra * f);
      const Vec reward = loss.gamma * emphasis * target * treat;
      return {(1 - loss.gamma) * error * error - reward,
              2 * (1 - loss.gamma) * error - reward * (1.F - treat) * extra};
    }
    default:
      return {error * error, 2.F * error};
  }
}

inline double batch_loss(const Loss& settings, const HeadPass& head, const float* side,
                         float scale) {
  const Loss loss = settings;
  const size_t rows = head.rows;
  Vec sum{};
  for (size_t i = 0; i < rows; i += kLanes) {
    float* first = head.result + i;
    const float* row = side + i;
    const Vec partner = load(row + kPartner * rows);
    const Vec lead = loss.gain * load(row + kLead * rows);
    Vec f = load(row + kOffset * rows) + lead * load(first);
    if (head.outputs == 2) f += partner * load(first + rows);
    const LossAndSlope at = row_loss(loss, f, load(row + kTarget * rows), load(row + kExtra * rows),
                                     load(row + kEmphasis * rows));
    const Vec weight = load(row + kWeight * rows);
    const Vec slope = scale * weight * at.slope;
    sum += weight * at.value;
    store(first, lead * slope);
    if (head.outputs == 2) store(first + rows, partner * slope);
  }
  return total(sum);
}

}  // namespace
}  // namespace ptcate
