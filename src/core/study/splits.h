// The running mean of the splits' predictions, beside the first split's rules.
#pragma once

#include "core/study/out_of_fold.h"

namespace ptcate {

class Splits {
 public:
  Splits(OutOfFold first, size_t selected);

  size_t count() const { return count_; }
  void add(OutOfFold more);

  // As fields of a table of scores, which borrow until the next add().
  Record view() const;
  Record release() &&;

 private:
  Record first_;  // its `effects` and `choices`
  Predictions means_;
  size_t selected_, treatments_;
  size_t count_ = 1;
};

// The predictions as fields of a table of scores.
Record fields_of(Predictions predictions);

}  // namespace ptcate
