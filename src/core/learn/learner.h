// A user's choice of model. A setting without a value is tuned.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/kernels/kernels.h"

namespace ptcate {

enum class LearnerKind : uint8_t { kAuto, kMlp, kTarnet, kLinear, kSupplied };

struct Learner {
  LearnerKind kind = LearnerKind::kAuto;
  std::optional<std::vector<size_t>> hidden;
  std::optional<Activation> activation;
  std::optional<double> penalty;
  std::optional<size_t> epochs;
  std::optional<double> learn_rate;
  std::optional<size_t> batch;
};

}  // namespace ptcate
