// The amounts of a study: those on offer, those that rows got, and the knots of the curves.
#pragma once

#include "core/evaluate/estimate.h"
#include "core/learn/curves/knots.h"

namespace ptcate {

struct Dosing {
  Doubles doses;  // the reference first
  Knots knots;
  PerRow<double> amount;

  // Borrows the `amount` of `rows`, and reads their `dosing`.
  explicit Dosing(const Record& rows);

  std::vector<Blend> blends(const Rows& rows) const;
  // By dose, from columns by knot.
  Outputs at_doses(const Outputs& by_knot) const;
  // At each row's own amount.
  Doubles at_amounts(const Outputs& by_knot, const Rows& rows) const;
  // By dose, the weights of the knots that give its value; or by treatment, its effect.
  Outputs dose_weights() const;
  Outputs effect_weights() const;
};

// Rows like this one lack a dose that they get less than this many times as often as all rows do.
double least_relative_chance(size_t rows);

// The amounts whose residuals speak for a dose. For an atom, that is the atom alone. Otherwise it
// is the nearest of the other amounts, with the weights of a local linear regression, which leave
// no first-order bias at the end of the range (Kennedy, Ma, McHugh and Small, 2017).
struct Window {
  double dose = 0;
  double radius = 0;  // 0 for an atom
  double level = 1, slope = 0;

  // Scales the weights so that, times `balancing`, they have mean 1 and are centred on the dose.
  Window(const Dosing& dosing, double centre, const Sampling& sampling, const Doubles& balancing);
  Window(double centre, const Record& stored);
  Record record() const { return Record(Doubles{radius, level, slope}); }

  double weight(const Knots& knots, double amount) const;
};

}  // namespace ptcate
