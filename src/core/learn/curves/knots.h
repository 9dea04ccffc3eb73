// The amounts at which a curve is held. Between them it is a line, and beyond them it is flat.
//
// An amount that many rows got exactly, such as none at all, is an atom: it has a knot to itself,
// and the amounts around it are interpolated past it, so a curve may jump there.
#pragma once

#include "core/base/record.h"

namespace ptcate {

// An amount as a mix of two knots.
struct Blend {
  uint32_t low, high;
  double part;  // that of `high`

  template <typename Values>
  double of(const Values& at_knot) const {
    return (1 - part) * at_knot(low) + part * at_knot(high);
  }
  double on(size_t knot) const {
    return of([knot](size_t at) { return at == knot ? 1.0 : 0.0; });
  }
};

class Knots {
 public:
  // Spread over the `amounts`, and far enough to reach every one of `wanted`.
  Knots(Doubles amounts, const Doubles& wanted);
  explicit Knots(const Record& stored);
  Record record() const;

  size_t size() const { return amounts_.size(); }
  const Doubles& amounts() const { return amounts_; }
  // From 0 to 1, halfway between the amounts and their ranks, so that a long tail takes little
  // room.
  const Doubles& positions() const { return positions_; }
  const Rows& atoms() const { return atoms_; }

  bool is_atom(double amount) const { return atom_at(amount) < size(); }
  Blend blend(double amount) const;

 private:
  size_t atom_at(double amount) const;
  void list_rungs();

  Doubles amounts_, positions_;
  Rows atoms_, rungs_;  // the knots of atoms, and those that other amounts are interpolated between
};

}  // namespace ptcate
