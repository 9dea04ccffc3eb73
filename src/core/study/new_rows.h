// The table of scores of rows that a fit has not seen.
#pragma once

#include "core/identify/identification.h"
#include "core/outcome/outcome.h"

namespace ptcate {

struct ScoredRows {
  Record fields;  // to add to the study's record, or replace
  Assignment assignment;
};

// New rows are often followed for less long, so their stand-ins are learned from themselves. The
// settings have one fold where the rows are too few for more.
ScoredRows score_new_rows(const Study& study, const Nuisances& models, const Settings& settings,
                          Clipping clipping);

}  // namespace ptcate
