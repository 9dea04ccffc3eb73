// The data of one fit: read-only views of the caller's arrays, shared by all jobs.
#pragma once

#include <cstdint>

#include "core/base/record.h"
#include "core/decide/stakes.h"
#include "core/learn/shared/learner.h"
#include "core/learn/shared/sample.h"

namespace ptcate {

// Predictions made elsewhere: one number, one per row, or one column per fold. Column k holds
// what may be known without the outcomes of fold k.
struct Supplied {
  const double* values = nullptr;
  size_t rows = 0;
  size_t columns = 0;

  double at(size_t row, size_t fold) const {
    return values[(rows > 1 ? row : 0) + (columns > 1 ? fold * rows : 0)];
  }
};

struct Study {
  Table covariates;
  Table modifiers;
  Record record;  // what is known of each row, of which the fields below are views
  size_t arms = 2;
  PerRow<double> y;
  // Where y is a stand-in made by cross-fitted models, a column per fold of those made without it.
  const double* y_by_fold = nullptr;
  PerRow<int32_t> arm;  // 0 is the control
  PerRow<double> weight;
  PerRow<int32_t> cluster;  // optional
  PerRow<int32_t> fold;     // from 0
  Stakes stakes;
  bool is_binary = false;
  std::vector<Supplied> mu, propensity;  // by arm, or empty where they are to be fitted

  // By treatment, or empty: the effects from which the default pseudo-outcome starts.
  std::vector<Supplied> proposal;

  size_t size() const { return covariates.rows; }
  Response response() const { return is_binary ? Response::kBinary : Response::kNumber; }

  size_t smallest_arm() const;

  // The study with these parts of its record replaced or added.
  Study with(const Record& changes) const;

  // The study as the models of one fold may see it.
  Study without_fold(size_t held_out) const {
    Study seen = *this;
    if (y_by_fold != nullptr) seen.y = {y_by_fold + held_out * size(), size()};
    return seen;
  }

  Units units(Rows rows) const {
    Units chosen{std::move(rows), {}, {}, {}, arms};
    chosen.weight.reserve(chosen.size());
    chosen.arm.reserve(chosen.size());
    for (const uint32_t row : chosen.rows) {
      chosen.weight.push_back(static_cast<float>(weight[row]));
      chosen.arm.push_back(arm[row]);
      if (!cluster.empty()) chosen.cluster.push_back(cluster[row]);
    }
    chosen.normalise_weights();
    return chosen;
  }

  Sample outcome_sample(Units units) const {
    const Doubles target = values_at(y, units.rows);
    return {covariates, std::move(units), target};
  }
};

}  // namespace ptcate
