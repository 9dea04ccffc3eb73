#include "core/learn/stepwise.h"

#include <cmath>
#include <map>
#include <set>

#include "core/learn/screening.h"
#include "core/learn/selection.h"

namespace ptcate {
namespace {

constexpr size_t kMostRounds = 24;
constexpr size_t kProposalsPerRound = 12;
constexpr size_t kMostSearchRows = 100000;
constexpr size_t kMostSearchCells = size_t{1} << 23U;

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
    proposal.gain -= noise * prices.of(times(*proposal.parent, proposal.factors[0]), 0);
  std::stable_sort(proposals.begin(), proposals.end(),
                   [](const Proposal& a, const Proposal& b) { return a.gain > b.gain; });
  std::map<uint32_t, size_t> uses;
  std::map<const Term*, size_t> children;
  size_t taken = 0;
  for (const Proposal& proposal : proposals) {
    if (uses[proposal.column] >= 3 || (!proposal.parent->empty() && children[proposal.parent] >= 3))
      continue;
    ++uses[proposal.column];
    ++children[proposal.parent];
    out.insert(*proposal.parent);
    for (const Factor& factor : proposal.factors) {
      out.insert(times(*proposal.parent, factor));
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
