// The columns that an effect may be made of, and the prior over them.
//
// A number enters as a line, as a line in its ranks, or as a smooth curve in them. A level or a
// missing value enters alone, and a factor's levels together. So do the likeliest subgroups.
#pragma once

#include "core/learn/average/sampler.h"
#include "core/learn/average/subgroups.h"

namespace ptcate {

class Basis {
 public:
  // The sample's table ends in `scores` covariates that are each as likely to matter as several of
  // the others. `population` holds the rows over which columns are centred and sizes measured.
  Basis(const Sample& sample, size_t scores, const Rows& population);

  // The first column is the constant.
  size_t size() const { return centres_.size(); }
  // Writes each column in turn, block.length() long.
  void evaluate(Block& block, float* out) const;

  const std::vector<Feature>& features() const { return features_; }
  // By column, the variances with which all covariates matter a little and together have a variance
  // of 1. They are 0 where the covariates are too many to take them all.
  const Doubles& dense() const { return dense_; }
  // The columns that stand for one covariate or level each.
  const Rows& lines() const { return lines_; }

 private:
  // A plain term, and for a number some functions of its rank, by function and then by bin.
  struct Covariate {
    Term term;
    std::vector<Floats> of_rank;
  };

  void measure(const Table& table, const Rows& population);
  void add_feature(size_t first, Doubles shares, double chance);
  void add_covariate(const Covariate& covariate, size_t first, double chance);
  Doubles appeals() const;
  void set_prior(size_t first_score, size_t rivals);

  Binning binning_;
  std::vector<Covariate> covariates_;
  std::vector<Subgroup> subgroups_;
  Doubles centres_, variances_;
  std::vector<Feature> features_;
  Doubles dense_;
  Rows lines_;
};

}  // namespace ptcate
