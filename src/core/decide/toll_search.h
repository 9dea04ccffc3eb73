// The tolls under which some rows keep their limits and gain the most.
//
// That is a linear programme with a variable per row and arm, but few constraints. So it is solved
// by generating columns (Dantzig and Wolfe, 1960). Any multipliers make a rule, with a value and a
// load on each limit. A small programme finds the best lottery among the rules tried so far, and
// its prices are the multipliers to try next. In the end the rules of that lottery differ only in
// rows that tie.
#pragma once

#include "core/decide/offers.h"

namespace ptcate {

class TollSearch {
 public:
  // Borrows both. The weights sum to 1.
  TollSearch(const Offers& offers, const Doubles& weight);

  // For these bounds, by limit. Where they cannot all hold, learned limits give way first. A rough
  // answer has the right loads, but its lottery may reach rows that only nearly tie.
  Tolls rough(const Doubles& bounds);
  Tolls exact(const Doubles& bounds);

  // By how much each limit is broken where they are kept as well as can be, if `yielding` gives way
  // before all others. Every benefit must be 0.
  Doubles excesses(const Doubles& bounds, size_t yielding);

 private:
  // In units of `scale_` and `sizes_`, like all below.
  struct Trial {
    Doubles multipliers;
    double value = 0;
    Doubles loads;
  };
  struct Blend {
    std::vector<Trial> trials;  // those with a chance
    Doubles chances, prices, excesses;
    double value = 0;  // less the fines
  };

  void set_bounds(const Doubles& bounds);
  Trial attempt(const Doubles& multipliers);
  double dual_value(const Trial& trial, const Doubles& multipliers) const;
  Blend blend_of(std::vector<Trial>& trials) const;
  Blend converge(double tolerance);
  Blend drawn_together(const Blend& best);
  bool has_ties(const Blend& blend) const;
  const Trial& safest(const Blend& blend) const;
  Doubles in_own_units(Doubles multipliers) const;
  Tolls tolls_of(const Blend& blend) const;

  const Offers& offers_;
  const Doubles& weight_;
  double scale_ = 1;  // of the benefits
  Doubles sizes_;     // of each limit's loads
  Doubles least_;     // load that any rule could have on it
  Doubles fines_;     // for each unit beyond its bound, and so the most that its multiplier can be
  Doubles bounds_;
  std::vector<Trial> trials_;
  Trial last_;  // with the next, so that only the rows that change need summing
  Choices arms_;
};

}  // namespace ptcate
