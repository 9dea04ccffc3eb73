// Follow-up times on a short grid, so that no work grows with the number of distinct times.
//
// At each point come first the events since the point before, and then the censoring. Censoring
// times are moved to the median of their bin, which is unbiased to first order, and not at all
// where they take few values. Events keep their own times.
#pragma once

#include "core/learn/hazard/hazard.h"

namespace ptcate {

struct FollowUp {
  PerRow<double> time;
  PerRow<int32_t> status;  // 0 for censoring, or the event's cause, from 1
  size_t causes = 1;
  double horizon = 0;

  bool has_event(size_t row) const { return status[row] > 0 && time[row] <= horizon; }
  bool is_censored(size_t row) const { return status[row] == 0 && time[row] < horizon; }
};

class TimeGrid {
 public:
  TimeGrid(const FollowUp& follow_up, const Rows& rows);

  // The last is the horizon.
  size_t points() const { return times_.size(); }
  double time(size_t point) const { return times_[point]; }
  // The mean time of the events that count at this point.
  double event_time(size_t point) const { return event_times_[point]; }

  // Against no event: another cause's event leaves the row out of its point.
  Exposure to_event(size_t row, int32_t cause) const;
  Exposure to_censoring(size_t row) const;

 private:
  size_t point_at(double time) const;
  size_t points_reached(size_t row) const;

  FollowUp follow_up_;
  Doubles times_, event_times_;
  Doubles bin_ends_, bin_medians_;  // of the censoring times
};

}  // namespace ptcate
