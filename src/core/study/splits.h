// The running mean of the splits' predictions, beside the first split's rules.
#pragma once

#include "core/study/out_of_fold.h"

namespace ptcate {

struct SplitTables {
  OutOfFold main;
  std::vector<Predictions> further;  // by further outcome
};

class Splits {
 public:
  Splits(SplitTables first, size_t selected);

  size_t count() const { return count_; }
  void add(SplitTables more);

  // As fields of a table of scores, which borrow until the next add(). Only release() has the
  // further outcomes.
  Record view() const;
  Record release() &&;

 private:
  Record first_;  // its `effects` and `choices`
  Predictions means_;
  std::vector<Predictions> further_;
  size_t selected_, treatments_;
  size_t count_ = 1;
};

// The predictions as fields of a table of scores.
Record fields_of(Predictions&& predictions);

}  // namespace ptcate
