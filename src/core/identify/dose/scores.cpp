// The tables of scores for doses.
#include "core/identify/dose/density.h"
#include "core/identify/dose/dose.h"
#include "core/identify/dose/dosing.h"
#include "core/identify/follow_up.h"

namespace ptcate {
namespace {

class DosedRows {
 public:
  explicit DosedRows(const Record& rows)
      : sampling(Sampling::from(rows)),
        dosing(rows),
        y(rows["y"].column<double>(sampling.rows)),
        mu(rows["mu"].columns(doses(), sampling.rows)),
        mu_own_(rows["mu_own"].columns(1, sampling.rows)[0]),
        propensity_(rows["propensity"].columns(doses(), sampling.rows)),
        cutoffs_(rows["cutoffs"].numbers()),
        balancing_(balancing_weights(rows)) {
    const std::vector<Record::Part>& windows = rows["windows"].parts();
    require(windows.size() == doses() && cutoffs_.size() == doses(),
            "the per-row data are incomplete");
    for (size_t k = 0; k < doses(); ++k) windows_.emplace_back(dosing.doses[k], windows[k].record);
  }

  size_t doses() const { return dosing.doses.size(); }
  double weight(size_t k, size_t i) const {
    return balancing_[i] * windows_[k].weight(dosing.knots, dosing.amount[i]);
  }
  // One over the effective number of rows in a dose's window, before any balancing.
  double scarcity(size_t k) const {
    double total = 0;
    double squares = 0;
    for (size_t i = 0; i < sampling.rows; ++i) {
      const double own = windows_[k].weight(dosing.knots, dosing.amount[i]);
      total += own;
      squares += square(own);
    }
    return squares / square(total);
  }
  bool overlaps_reference(size_t k) const {
    return std::abs(windows_[k].dose - windows_[0].dose) < windows_[k].radius + windows_[0].radius;
  }
  double score(size_t k, size_t i, double weight) const {
    return mu[k][i] + weight * (y[i] - mu_own_[i]);
  }
  // How many times the row has the least support that it needs for a dose.
  double support(size_t k, size_t i) const { return propensity_[k][i] / cutoffs_[k]; }

  Sampling sampling;
  Dosing dosing;
  PerRow<double> y;
  std::vector<PerRow<double>> mu;

 private:
  PerRow<double> mu_own_;
  std::vector<PerRow<double>> propensity_;
  Doubles cutoffs_, balancing_;
  std::vector<Window> windows_;
};

}  // namespace

Doubles balancing_weights(const Record& rows) {
  const Dosing dosing(rows);
  Doubles weights(rows["count"].count());
  const PerRow<double> own = rows["propensity_own"].columns(1, weights.size())[0];
  const Doubles shares = rows["knot_shares"].numbers();
  require(shares.size() == dosing.knots.size(), "the per-row data are incomplete");
  const double least = rows["clip"].number();
  for (size_t i = 0; i < weights.size(); ++i) {
    const double usual =
        dosing.knots.blend(dosing.amount[i]).of([&](size_t knot) { return shares[knot]; });
    weights[i] = 1 / std::max(own[i] / usual, least);
  }
  return weights;
}

Record Dose::settle(const Record& rows, const Clipping& clipping) const {
  const Sampling sampling = Sampling::from(rows);
  const Dosing dosing(rows);
  const Rows all = first_rows(sampling.rows);
  const Doubles weight = values_at(sampling.weight, all);
  const Doubles shares =
      knot_shares(dosing.knots, dosing.blends(all), Floats(weight.begin(), weight.end()));
  const double least = least_relative_chance(sampling.rows);
  Doubles cutoffs;
  for (const double dose : dosing.doses)
    cutoffs.push_back(least * dosing.knots.blend(dose).of([&](size_t at) { return shares[at]; }));
  Record settled;
  settled.add("clip", Record::of(clipping.asked.value_or(least)));
  settled.add("cutoffs", Record(std::move(cutoffs)));
  settled.add("knot_shares", Record(shares));

  Record known = rows;
  known.set_all(settled);
  const Doubles balancing = balancing_weights(known);
  std::vector<Record> windows(dosing.doses.size());
  run_jobs(windows.size(), [&](size_t k) {
    windows[k] = Window(dosing, dosing.doses[k], sampling, balancing).record();
  });
  settled.add("windows", Record(std::move(windows)));
  return settled;
}

Scores Dose::scores(const Record& rows) const {
  const DosedRows table(rows);
  const size_t count = table.sampling.rows;
  Scores scores{table.sampling,
                Outputs(table.doses()),
                table.mu,
                Doubles(count),
                table.y,
                rows["arm"].codes(count, 0, table.doses()),
                {}};
  scores.paid_as_observed = rows["units_paid"].column<double>(count);
  for (size_t k = 0; k < table.doses(); ++k) {
    check_interrupt();
    scores.score[k].resize(count);
    for (size_t i = 0; i < count; ++i) {
      const double weight = table.weight(k, i);
      scores.score[k][i] = table.score(k, i, weight);
      scores.noise[i] = std::max({scores.noise[i], std::abs(weight), 1.0});
      if (table.support(k, i) >= 1) continue;
      scores.lacks.resize(count);
      scores.lacks[i] |= 1U << k;
    }
  }
  return scores;
}

Contrast Dose::contrast(const Record& rows, size_t arm, const std::string& target) const {
  const DosedRows table(rows);
  require(arm >= 1 && arm < table.doses() && target == "all", "there is no such effect");
  const Followed followed(rows, table.sampling.rows);
  Contrast out(table.sampling);
  // Windows that share rows have no two sides to compare.
  out.least_imbalance_error =
      table.overlaps_reference(arm) ? HUGE_VAL : std::sqrt(table.scarcity(0) + table.scarcity(arm));
  for (size_t i = 0; i < table.sampling.rows; ++i) {
    const double control = table.weight(0, i);
    const double treated = table.weight(arm, i);
    out.control[i] = table.score(0, i, control);
    out.treated[i] = table.score(arm, i, treated);
    out.mass[i] = 1;
    if (control != 0 || treated != 0) {
      // Near the end of the range, a local linear weight can be negative.
      const bool is_treated = std::abs(treated) > std::abs(control);
      out.side[i] = is_treated ? Side::kTreated : Side::kControl;
      out.noise[i] = is_treated ? treated - control : control - treated;
    }
    out.sighting[i] = followed.sighting(i);
    out.is_alone[i] = table.support(0, i) < 1 || table.support(arm, i) < 1;
  }
  return out;
}

// Each row's difference of scores, times the root of its precision.
Exposures Dose::exposures(const Record& rows, size_t arm) const {
  const DosedRows table(rows);
  require(arm >= 1 && arm < table.doses(), "there is no such treatment");
  Exposures out{table.sampling, Doubles(table.sampling.rows), Doubles(table.sampling.rows)};
  for (size_t i = 0; i < table.sampling.rows; ++i) {
    out.exposure[i] = 1 / std::sqrt(1 / table.support(0, i) + 1 / table.support(arm, i));
    out.outcome[i] = out.exposure[i] * (table.score(arm, i, table.weight(arm, i)) -
                                        table.score(0, i, table.weight(0, i)));
  }
  return out;
}

Doubles Dose::support_margins(const Record& rows) const {
  const DosedRows table(rows);
  Doubles margins(table.sampling.rows, HUGE_VAL);
  for (size_t i = 0; i < margins.size(); ++i) {
    for (size_t k = 0; k < table.doses(); ++k)
      margins[i] = std::min(margins[i], table.support(k, i));
    margins[i] = std::log(margins[i]);
  }
  return margins;
}

}  // namespace ptcate
