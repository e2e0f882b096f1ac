// configs/carpenter/sc1c.yaml: Pope's catch equation from a fished equilibrium.
// Growth is fixed, so the weights and the age-length key arrive as data.
#include "common.hpp"

// The index likelihood, with ln q and the extra variance at their best values.
template <class Type>
Type profiled_index(const vector<Type>& log_ratio, const vector<Type>& known, int steps) {
  vector<Type> residual = log_ratio - log_ratio.mean();
  Type extra = larger((residual * residual).mean() - known.mean(), Type(0));
  for (int step = 0;; step++) {
    vector<Type> variance = known + extra, w = Type(1) / variance;
    Type total = w.sum();
    residual = log_ratio - (w * log_ratio).sum() / total;
    vector<Type> squares = residual * residual;
    if (step == steps) return 0.5 * (variance.log() + w * squares).sum();
    // The best value is a fixed point of this weighted mean of the unexplained squares.
    vector<Type> w2 = w * w, excess = squares - known;
    Type total2 = w2.sum(), mean = (w2 * excess).sum() / total2, pull = (w2 * residual).sum();
    Type slope = 2 * (pull * pull / total - (w2 * w * (excess - mean)).sum()) / total2;
    extra = larger(extra + (mean - extra) / (1 - slope), Type(0));
  }
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(ages);
  DATA_VECTOR(years_past_dome);
  DATA_VECTOR(fecundity);
  DATA_VECTOR(catch_weight);
  DATA_VECTOR(catches);
  DATA_SCALAR(M);
  DATA_SCALAR(initial_depletion);
  DATA_SCALAR(sigma_r);
  DATA_SCALAR(unfished_per_recruit);
  DATA_VECTOR(log_index);
  DATA_VECTOR(index_variance);
  DATA_MATRIX(key);  // [age, class]
  DATA_IVECTOR(length_years);
  DATA_MATRIX(proportions);  // [sample, class]
  DATA_SCALAR(length_weight);
  DATA_INTEGER(rate_steps);  // of Newton's method
  DATA_INTEGER(variance_steps);

  PARAMETER(log_b0);
  PARAMETER_VECTOR(deviations);
  PARAMETER(log_steepness);
  PARAMETER(log_a50);
  PARAMETER(log_width);
  PARAMETER(dome_slope);

  const Type max_rate = 0.9, max_initial_rate = 5, shortfall_weight = 1000;
  int n_ages = ages.size(), last = n_ages - 1, n_years = catches.size();
  Type b0 = exp(log_b0), r0 = b0 / unfished_per_recruit, half = exp(-M / 2), whole = exp(-M);
  BevertonHolt<Type> curve(exp(log_steepness));
  vector<Type> selectivity = logistic(ages, exp(log_a50), exp(log_width));
  Type peak = 0;
  for (int a = 0; a < n_ages; a++) {
    if (asDouble(years_past_dome(a)) > 0) selectivity(a) *= exp(dome_slope * years_past_dome(a));
    peak = larger(peak, selectivity(a));
  }
  Type nll = deviations.size() * log(sigma_r) + deviations.square().sum() / (2 * square(sigma_r));

  // The initial F. The inverse of spawning biomass per recruit is nearly linear in it.
  vector<Type> selected_before(n_ages), numbers(n_ages);
  selected_before(0) = 0;
  for (int a = 1; a < n_ages; a++) selected_before(a) = selected_before(a - 1) + selectivity(a - 1);
  Type first_recruits = curve(initial_depletion), rate = 0;
  Type wanted = unfished_per_recruit * initial_depletion / first_recruits;
  for (int step = 0;; step++) {
    for (int a = 0; a < n_ages; a++) numbers(a) = exp(-M * Type(a) - rate * selected_before(a));
    Type stays = exp(-M - rate * selectivity(last));
    numbers(last) /= 1 - stays;
    vector<Type> spawning = numbers * fecundity;
    Type total = spawning.sum();
    if (step == rate_steps) {
      nll += shortfall_weight * square(log(total / wanted));
      break;
    }
    Type fall = (spawning * selected_before).sum() +
                spawning(last) * selectivity(last) * stays / (1 - stays);
    rate = smaller(rate + (total / wanted - 1) * total / fall, max_initial_rate);
  }
  numbers *= r0 * first_recruits;

  vector<Type> biomass(n_years), recruits(n_years), log_ratio(n_years);
  vector<Type> yield = selectivity * catch_weight * half, lost = selectivity * whole;
  matrix<Type> selected(length_years.size(), n_ages);
  Type highest = max_rate / peak;
  for (int y = 0, sample = 0; y < n_years; y++) {
    recruits(y) = r0 * (y == 0 ? first_recruits : curve(biomass(y - 1) / b0));
    if (y < deviations.size()) recruits(y) *= exp(deviations(y));
    numbers(0) = recruits(y);
    biomass(y) = (numbers * fecundity).sum();
    Type vulnerable = (numbers * yield).sum(), asked = catches(y) / vulnerable;
    Type harvest = smaller(asked, highest);
    nll += shortfall_weight * square(log(harvest / asked));
    log_ratio(y) = log_index(y) - log(vulnerable);
    if (sample < length_years.size() && length_years(sample) == y)
      selected.row(sample++) = (numbers * selectivity).matrix();
    grow_older(numbers, vector<Type>(whole - harvest * lost));
  }
  nll += profiled_index(log_ratio, index_variance, variance_steps);

  // Lognormal proportions, with a profiled variance that is inverse to the observed proportion.
  matrix<Type> fish = atomic::matmul(selected, key);
  Type squares = 0, log_precisions = 0, cells = 0;
  for (int i = 0; i < fish.rows(); i++) {
    Type scale = 1 / selected.row(i).sum();
    for (int l = 0; l < fish.cols(); l++) {
      Type p = proportions(i, l);
      if (asDouble(p) == 0) continue;
      squares += p * square(log(p) - floored_log(fish(i, l) * scale));
      log_precisions += log(p);
      cells += 1;
    }
  }
  nll += length_weight / 2 * (cells * (log(squares / cells) + 1) - log_precisions);

  vector<Type> depletion = biomass / b0;
  ADREPORT(biomass);
  ADREPORT(depletion);
  ADREPORT(recruits);
  return nll;
}
