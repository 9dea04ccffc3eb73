// An outcome that was seen in full, and so needs no stand-ins.
#pragma once

#include "core/outcome/outcome.h"

namespace ptcate {

class Plain : public Outcome {
 public:
  bool is_seen(size_t /*row*/) const override { return true; }

  std::unique_ptr<StandIns> fit(const Study& /*study*/, const Units& /*units*/,
                                double /*least_followed*/, Seed /*seed*/) const override {
    throw std::invalid_argument("a plain outcome has no stand-ins");
  }
};

inline std::unique_ptr<Outcome> plain_outcome(const Record& /*record*/, size_t /*rows*/) {
  return std::make_unique<Plain>();
}

}  // namespace ptcate
