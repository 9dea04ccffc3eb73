#include "core/learn/stepwise.h"

#include <cmath>
#include <map>
#include <set>

#include "core/base/jobs.h"
#include "core/learn/tableau.h"
#include "core/learn/term_scan.h"

namespace ptcate {
namespace {

constexpr size_t kMostFactors = 3;
constexpr size_t kMostRounds = 24;
constexpr size_t kProposalsPerRound = 12;
constexpr size_t kMostSearchRows = 100000;
constexpr size_t kMostSearchCells = size_t{1} << 23U;

// A term in one channel.
struct Pick {
  Term term;
  size_t channel;
};

bool is_step(const Factor& factor) {
  return factor.shape == Shape::kAbove || factor.shape == Shape::kBelow;
}
bool is_hinge(const Factor& factor) {
  return factor.shape == Shape::kRise || factor.shape == Shape::kFall;
}

// The best of m useless terms gains about 2 log m. Chosen terms are not shrunk, so the price is
// higher.
constexpr double kPricePerLogRival = 2.6;

// The chi-squared gain that a term needs.
class Prices {
 public:
  Prices(const Profile& profile, double strictness) : profile_(profile), strictness_(strictness) {}

  double of(const Term& term, size_t channel) const {
    if (term.empty()) return 0;
    const auto covariates = static_cast<double>(profile_.size() + 1);
    double rivals = std::log(covariates) * (0.15 + 0.85 * static_cast<double>(term.size()));
    for (const Factor& factor : term) {
      // Neighbouring knots are so alike that they count as only a fraction of a rival each.
      const double bins = std::log(static_cast<double>(profile_[factor.column].bins() + 1));
      if (factor.shape == Shape::kLevel) rivals += bins;
      if (is_step(factor)) rivals += 0.54 * bins;
      if (is_hinge(factor)) rivals += 0.36 * bins;
    }
    const double for_channel = 0.5 * static_cast<double>(std::min<size_t>(channel, 2));
    const double price = kPricePerLogRival * (1 + rivals + for_channel);
    return strictness_ * price;
  }

 private:
  const Profile& profile_;
  double strictness_;
};

// One round: exact stepwise selection among the current terms and some new ones, in every channel.
class Round {
 public:
  Round(const ArmColumns& data, const std::vector<Channel>& channels, Terms terms,
        std::vector<Floats>& store)
      : data_(data),
        channels_(channels),
        terms_(std::move(terms)),
        values_(store),
        products_(terms_.size()),
        tableau_(start()) {}

  void restore(const std::vector<Pick>& picks) {
    for (const Pick& pick : picks) {
      const size_t term =
          std::lower_bound(terms_.begin(), terms_.end(), pick.term) - terms_.begin();
      if (tableau_.is_independent(term * channels_.size() + pick.channel))
        tableau_.add(term * channels_.size() + pick.channel);
    }
    refresh_residual();
  }

  // Returns whether anything changed.
  bool select(const Prices& prices, const StepwiseSettings& settings, size_t rows) {
    Doubles price(terms_.size() * channels_.size());
    for (size_t column = 0; column < price.size(); ++column)
      price[column] = prices.of(terms_[term_of(column)], column % channels_.size());
    std::vector<bool> refused(price.size());
    bool changed = false;
    for (size_t move = 0; move < 2 * kProposalsPerRound; ++move) {
      check_interrupt();
      // The floor keeps every price above `least_gain` of the variance.
      const double unit =
          std::max(noise(rows), settings.least_gain * static_cast<double>(rows) / 10);
      const Move best =
          best_move(price, unit, refused,
                    tableau_.active().size() < std::min(settings.most_terms, rows / 4 + 2));
      if (best.profit <= 0.01 * unit) break;
      if (best.enters && !best.leaves && !is_robust(best.column, price[best.column])) {
        refused[best.column] = true;
        continue;
      }
      if (best.enters) tableau_.add(best.column);
      if (best.leaves) tableau_.drop(best.slot);
      refresh_residual();
      changed = true;
    }
    return changed;
  }

  std::vector<Pick> picks() const {
    std::vector<Pick> chosen;
    for (const size_t column : tableau_.active())
      chosen.push_back({terms_[term_of(column)], column % channels_.size()});
    return chosen;
  }
  const Floats& residual() const { return residual_; }
  double noise(size_t rows) const {
    const float* residual = residual_.data();
    double squares = 0;
    kernels().inner_products(residual, &residual, 1, residual_.size(), &squares);
    // A selected term uses up more than one degree of freedom.
    const auto count = static_cast<double>(rows);
    return squares /
               std::max(count - 2 * static_cast<double>(tableau_.active().size()), count / 4) +
           1e-12;
  }

 private:
  struct Move {
    double profit = 0;
    bool enters = false, leaves = false;
    size_t column = 0, slot = 0;
  };

  size_t term_of(size_t column) const { return column / channels_.size(); }
  const Channel& channel_of(size_t column) const { return channels_[column % channels_.size()]; }

  // Per arm, the inner products of `left` with `count` terms from `first` on.
  std::array<Doubles, 2> by_arm(const Floats& left, size_t first, size_t count) const {
    check_interrupt();
    std::array<Doubles, 2> sums{Doubles(count), Doubles(count)};
    std::vector<const float*> right(count);
    for (size_t arm = 0; arm < data_.arms(); ++arm) {
      for (size_t j = 0; j < count; ++j) right[j] = values_[first + j].data() + data_.start(arm);
      kernels().inner_products(left.data() + data_.start(arm), right.data(), count,
                               data_.length(arm), sums[arm].data());
    }
    return sums;
  }

  Doubles in_channels(const std::array<Doubles, 2>& sums, const Channel& left) const {
    Doubles out;
    out.reserve(terms_.size() * channels_.size());
    for (size_t j = 0; j < terms_.size(); ++j) {
      for (const Channel& right : channels_)
        out.push_back(left[0] * right[0] * sums[0][j] + left[1] * right[1] * sums[1][j]);
    }
    return out;
  }

  Tableau start() {
    if (values_.size() < terms_.size()) values_.resize(terms_.size(), Floats(data_.length()));
    Doubles squares;
    for (size_t j = 0; j < terms_.size(); ++j) {
      data_.evaluate(terms_[j], values_[j].data());
      const std::array<Doubles, 2> own = by_arm(values_[j], j, 1);
      for (const Channel& channel : channels_)
        squares.push_back(square(channel[0]) * own[0][0] + square(channel[1]) * own[1][0]);
    }
    const auto products = [this](size_t column) {
      std::array<Doubles, 2>& known = products_[term_of(column)];
      if (known[0].empty()) known = by_arm(values_[term_of(column)], 0, terms_.size());
      return in_channels(known, channel_of(column));
    };
    return {products, squares, in_channels(by_arm(data_.y(), 0, terms_.size()), {1, 1})};
  }

  void refresh_residual() {
    residual_ = data_.y();
    for (size_t slot = 0; slot < tableau_.active().size(); ++slot) {
      const size_t column = tableau_.active()[slot];
      data_.add_scaled(values_[term_of(column)], channel_of(column), -tableau_.coefficients()[slot],
                       residual_);
    }
  }

  Move best_move(const Doubles& price, double unit, const std::vector<bool>& refused,
                 bool has_room) const {
    const std::vector<size_t>& active = tableau_.active();
    Move best;
    const auto offer = [&best](const Move& move) {
      if (move.profit > best.profit) best = move;
    };
    for (size_t slot = 0; slot < active.size(); ++slot)
      offer({unit * price[active[slot]] - tableau_.cost(slot), false, true, 0, slot});
    for (size_t column = 0; column < price.size(); ++column) {
      if (refused[column] || !tableau_.is_independent(column)) continue;
      const double profit = tableau_.gain(column) - unit * price[column];
      if (has_room) offer({profit, true, false, column, 0});
      if (tableau_.gain(column) < 0.5 * unit) continue;
      for (size_t slot = 0; slot < active.size(); ++slot) {
        const double refund = unit * price[active[slot]];
        if (refund > 0 && profit + refund > best.profit)
          offer({profit + refund - tableau_.cost_after(slot, column), true, true, column, slot});
      }
    }
    return best;
  }

  // Repeats the test with sandwich variances, so that noisy regions and clusters buy no terms. A
  // term that fits one outlier leaves no residual there, so the residuals before it enters are
  // checked too.
  bool is_robust(size_t column, double price) const {
    Floats fresh(data_.length());
    data_.add_scaled(values_[term_of(column)], channel_of(column), 1, fresh);
    for (size_t slot = 0; slot < tableau_.active().size(); ++slot) {
      const size_t other = tableau_.active()[slot];
      data_.add_scaled(values_[term_of(other)], channel_of(other), -tableau_.loading(slot, column),
                       fresh);
    }
    const double coefficient = tableau_.entering_coefficient(column);
    Doubles before(fresh.size());
    Doubles after(fresh.size());
    for (size_t i = 0; i < fresh.size(); ++i) {
      before[i] = fresh[i] * residual_[i];
      after[i] = before[i] - coefficient * fresh[i] * fresh[i];
    }
    const double score = square(std::accumulate(before.begin(), before.end(), 0.0));
    return score > 4 * sum_of_squared_totals(before, data_.cluster()) &&
           score > 0.7 * price * sum_of_squared_totals(after, data_.cluster());
  }

  const ArmColumns& data_;
  const std::vector<Channel>& channels_;
  Terms terms_;
  std::vector<Floats>& values_;
  std::vector<std::array<Doubles, 2>> products_;
  Tableau tableau_;
  Floats residual_;
};

std::set<Term> terms_of(const std::vector<Pick>& picks) {
  std::set<Term> terms;
  for (const Pick& pick : picks) terms.insert(pick.term);
  return terms;
}

// The terms worth extending: those in the fit, those with one factor fewer, and their covariates.
Terms parents_of(const std::vector<Pick>& picks, const Profile& profile, const Terms& extra) {
  std::set<Term> parents(extra.begin(), extra.end());
  for (const Term& term : terms_of(picks)) {
    if (term.size() < kMostFactors) parents.insert(term);
    for (size_t left_out = 0; left_out < term.size(); ++left_out) {
      Term rest = term;
      rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(left_out));
      parents.insert(rest);
      const uint32_t column = term[left_out].column;
      if (!profile[column].is_factor()) parents.insert({{column, Shape::kClipped, 0}});
    }
  }
  return {parents.begin(), parents.end()};
}

// Adds each term with one knot moved by a bin, so that knots can settle as other terms arrive.
void add_neighbours(const Term& term, const Profile& profile, std::set<Term>& out) {
  for (size_t f = 0; f < term.size(); ++f) {
    const Factor& factor = term[f];
    if (!is_step(factor) && !is_hinge(factor)) continue;
    const ColumnProfile& covariate = profile[factor.column];
    const auto knot_at = [&](size_t bin) {
      return is_step(factor) ? covariate.cut(bin) : covariate.centres()[bin];
    };
    size_t bin = 0;
    while (bin < covariate.bins() && knot_at(bin) < factor.knot) ++bin;
    for (const size_t next : {bin - 1, bin + 1}) {
      if (next == 0 || next >= covariate.bins()) continue;
      Term moved = term;
      moved[f].knot = knot_at(next);
      std::sort(moved.begin(), moved.end());
      out.insert(moved);
    }
  }
}

// Takes the best proposals, but few per covariate: those of one covariate mostly say the same.
void add_proposals(std::vector<Proposal> proposals, const Prices& prices, double noise,
                   std::set<Term>& out) {
  for (Proposal& proposal : proposals)
    proposal.gain -= noise * prices.of(times(proposal.parent, proposal.factors[0]), 0);
  std::stable_sort(proposals.begin(), proposals.end(),
                   [](const Proposal& a, const Proposal& b) { return a.gain > b.gain; });
  std::map<uint32_t, size_t> uses;
  std::map<Term, size_t> children;
  size_t taken = 0;
  for (const Proposal& proposal : proposals) {
    if (uses[proposal.column] >= 3 || (!proposal.parent.empty() && children[proposal.parent] >= 3))
      continue;
    ++uses[proposal.column];
    ++children[proposal.parent];
    out.insert(proposal.parent);
    for (const Factor& factor : proposal.factors) {
      out.insert(times(proposal.parent, factor));
      if (factor.shape == Shape::kClipped) out.insert({factor});
    }
    if (++taken == kProposalsPerRound) break;
  }
}

std::vector<Pick> search(const Sample& sample, const Profile& profile,
                         const std::vector<Channel>& channels, const StepwiseSettings& settings) {
  const ArmColumns data(sample);
  TermScanner scanner(data, profile, channels);
  const Prices prices(profile, settings.strictness);
  // Every covariate is a parent when the search first stalls, to find products with no main effect.
  const Terms lines = screen_terms(sample, plain_terms(profile, Shape::kClipped), 6 * kPad);
  std::vector<Pick> picks;
  for (size_t channel = 0; channel < data.arms(); ++channel) picks.push_back({{}, channel});
  std::set<Term> terms{{}};
  std::vector<Floats> store;
  bool stalled = false;
  for (size_t count = 0; count < kMostRounds; ++count) {
    Round round(data, channels, {terms.begin(), terms.end()}, store);
    round.restore(picks);
    const bool changed = round.select(prices, settings, sample.size()) || count == 0;
    picks = round.picks();
    if (stalled && !changed) break;
    stalled = !changed;
    terms = terms_of(picks);
    if (count % 3 == 2 || stalled) {
      for (const Term& term : terms_of(picks)) add_neighbours(term, profile, terms);
    }
    const double noise = round.noise(sample.size());
    const Terms parents = parents_of(picks, profile, stalled || count == 2 ? lines : Terms());
    add_proposals(scanner.scan(parents, round.residual(), 4 * noise), prices, noise, terms);
  }
  return picks;
}

Model least_squares(const Sample& sample, const std::vector<Channel>& channels,
                    const std::vector<Pick>& picks) {
  std::set<Term> distinct = terms_of(picks);
  distinct.erase(Term());
  const Terms terms(distinct.begin(), distinct.end());
  const ArmProducts products = cross_products_by_arm(sample, terms);
  std::vector<size_t> place;
  place.reserve(picks.size());
  for (const Pick& pick : picks)
    place.push_back(std::upper_bound(terms.begin(), terms.end(), pick.term) - terms.begin());
  Square gram(picks.size());
  Doubles right(picks.size());
  for (size_t a = 0; a < picks.size(); ++a) {
    const Channel& channel = channels[picks[a].channel];
    for (size_t b = 0; b < picks.size(); ++b)
      gram[a][b] = product_in(products, place[a], channel, place[b], channels[picks[b].channel]);
    right[a] = product_in(products, place[a], channel, terms.size() + 1, {1, 1});
  }
  const Doubles beta = solve_ridge(gram, Doubles(picks.size()), right);
  std::array<Doubles, 2> by_arm{Doubles(terms.size() + 1), Doubles(terms.size() + 1)};
  for (size_t a = 0; a < picks.size(); ++a) {
    for (const size_t arm : {0, 1})
      by_arm[arm][place[a]] += channels[picks[a].channel][arm] * beta[a];
  }
  return expansion_model(sample, terms, by_arm);
}

}  // namespace

Model fit_stepwise(const Sample& sample, const Profile& profile, const StepwiseSettings& settings,
                   Seed seed) {
  const std::vector<Channel> channels = channels_of(sample);
  const size_t rows =
      std::clamp<size_t>(kMostSearchCells / (profile.size() + 1), 1000, kMostSearchRows);
  return least_squares(
      sample, channels,
      search(sample.subset(thin(sample, rows, seed)), profile, channels, settings));
}

}  // namespace ptcate
