// Holds a rule to its limits on the rows that it was trained on.
//
// A rule decides by its own model of the loads that it cannot read, and that model errs. So the
// bounds of the search are moved until the loads as they were measured keep the real ones.
#pragma once

#include "core/decide/offers.h"

namespace ptcate {

class Keeper {
 public:
  // `cluster` runs beside `rows`, or is empty.
  Keeper(const Stakes& stakes, const Rows& rows, const PerRow<double>& weight, Rows cluster);

  // The offers are to the same rows.
  Tolls tolls(const Offers& offers) const;

  // What must be added to each of a gauge's `expected` columns to give it the measured mean.
  Doubles shortfalls(size_t gauge, const Outputs& expected) const;
  Outputs centred(size_t gauge, Outputs expected) const;

 private:
  struct Reading {
    double expected = 0;  // the mean load by the rule's own model
    double measured = 0;  // what counts against the bound
    double error = 0;     // the measured load's standard error
  };

  Reading read(const Offers& offers, size_t limit, const Outputs& shares) const;
  double error_of(Doubles values) const;

  const Stakes& stakes_;
  const Rows& rows_;
  Doubles weight_;
  Rows cluster_;
};

}  // namespace ptcate
