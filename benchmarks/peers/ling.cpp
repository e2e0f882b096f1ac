// configs/ling/east_m023.yaml: two sexes with estimated growth, and Pope's catch equation.
//
// The sexes differ only in size, so one vector of numbers at age serves for each of them.
#include "common.hpp"

// Columns of the table of selectivities. The trawl has one for each of its three periods.
enum { SURVEY = 3, NON_TRAWL = 4, PORT = 5, N_CURVES = 6 };

// Minus the log of a lognormal density with this mean, at exp(log_x).
template <class Type>
Type lognormal_prior(Type log_x, double mean, double log_sd) {
  return log_x + 0.5 * square((log_x - (std::log(mean) - log_sd * log_sd / 2)) / log_sd);
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(ages);
  DATA_VECTOR(maturity);
  DATA_VECTOR(edges);  // of length classes; the last class of a length sample has no upper one
  DATA_SCALAR(M);
  DATA_SCALAR(steepness);
  DATA_SCALAR(weight_a);
  DATA_SCALAR(weight_b);
  DATA_MATRIX(catches);  // [year, fleet]
  DATA_IVECTOR(trawl_period);
  DATA_IVECTOR(strength_years);  // in which each estimated year class recruits
  DATA_IMATRIX(index_rows);      // year, curve, series
  DATA_VECTOR(log_index);        // with half its variance added
  DATA_VECTOR(index_variance);
  DATA_IMATRIX(length_rows);  // year, curve
  DATA_MATRIX(length_counts);
  DATA_IMATRIX(age_rows);  // year, curve
  DATA_MATRIX(age_counts);
  DATA_IMATRIX(keyed_rows);     // year, curve
  DATA_IMATRIX(keyed_samples);  // row of keyed_rows, column of `chance`
  DATA_MATRIX(keyed_counts);
  DATA_SCALAR(multinomial_constant);

  PARAMETER(log_b0);
  PARAMETER(log_cv);
  PARAMETER_VECTOR(log_linf);
  PARAMETER_VECTOR(log_k);
  PARAMETER_VECTOR(t0);
  PARAMETER_VECTOR(log_strengths);
  PARAMETER_MATRIX(log_domes);      // [peak, left and right; curve]
  PARAMETER_MATRIX(log_flat_tops);  // [a50 and ato95, curve]

  const Type max_rate = 0.7, shortfall_weight = 1000, mean_strength_weight = 6;
  int n_ages = ages.size(), n_years = catches.rows(), n_classes = edges.size() - 1;
  int oldest = age_counts.cols() - 1;
  Type b0 = exp(log_b0), cv = exp(log_cv), half = exp(-M / 2), whole = exp(-M);
  Type nll = multinomial_constant + log_b0;

  matrix<Type> weight(n_ages, 2), chance(n_ages, 2 * n_classes), key(n_ages, n_classes);
  key.setZero();
  Type factor = weight_a * pow(1 + cv * cv, weight_b * (weight_b - 1) / 2);
  for (int sex = 0; sex < 2; sex++) {
    Type linf = exp(log_linf(sex)), k = exp(log_k(sex));
    for (int a = 0; a < n_ages; a++) {
      Type mean = linf * (1 - exp(-k * (ages(a) - t0(sex)))), precision = 1 / (mean * cv);
      weight(a, sex) = factor * pow(mean, weight_b);
      Type before = pnorm((edges(0) - mean) * precision);
      for (int l = 0; l < n_classes; l++) {
        Type below = pnorm((edges(l + 1) - mean) * precision), within = below - before;
        chance(a, sex * n_classes + l) = within;
        key(a, l) += l < n_classes - 1 ? within : 1 - before;
        before = below;
      }
    }
  }

  vector<vector<Type>> selectivity(N_CURVES), yield(N_CURVES);
  for (int c = 0; c <= SURVEY; c++) {
    Type peak = exp(log_domes(0, c)), left = exp(-log_domes(1, c)), right = exp(-log_domes(2, c));
    selectivity(c).resize(n_ages);
    for (int a = 0; a < n_ages; a++) {
      Type past = ages(a) - peak;
      selectivity(c)(a) = exp(-M_LN2 * square(past * CppAD::CondExpLt(past, Type(0), left, right)));
    }
    nll += lognormal_prior(log_domes(2, c), 10, std::sqrt(M_LN2));
  }
  for (int c = 0; c < 2; c++)
    selectivity(NON_TRAWL + c) =
        logistic(ages, exp(log_flat_tops(0, c)), exp(log_flat_tops(1, c)) / std::log(19.));
  vector<Type> pair_weight = weight.rowwise().sum();
  for (int c = 0; c < PORT; c++) yield(c) = selectivity(c) * pair_weight;

  vector<Type> raw = log_strengths.exp(), strength(n_years);
  Type mean_strength = raw.mean();
  nll += mean_strength_weight * square(mean_strength - 1);
  strength.fill(1);
  for (int i = 0; i < raw.size(); i++) {
    strength(strength_years(i)) = raw(i) / mean_strength;
    nll += lognormal_prior(log_strengths(i), 1, 0.7);
  }

  vector<Type> numbers(n_ages), fecundity = maturity * weight.col(0).array();
  for (int a = 0; a < n_ages; a++) numbers(a) = exp(-M * Type(a));
  numbers(n_ages - 1) /= 1 - whole;
  Type r0 = b0 / ((numbers * fecundity).sum() * (1 + whole) / 2);  // of one sex
  numbers *= r0;
  BevertonHolt<Type> curve(steepness);

  vector<vector<Type>> at_start(n_years), mid_year(n_years);
  vector<Type> biomass(n_years), recruits(n_years);
  for (int y = 0; y < n_years; y++) {
    numbers(0) = r0 * strength(y) * (y == 0 ? Type(1) : curve(biomass(y - 1) / b0));
    recruits(y) = 2 * numbers(0);
    vector<Type> pressure(n_ages);
    pressure.setZero();
    int fishing = 0;
    for (int f = 0; f < 2; f++) {
      if (asDouble(catches(y, f)) == 0) continue;
      int c = f == 0 ? trawl_period(y) : NON_TRAWL;
      pressure += selectivity(c) * (catches(y, f) / half / (numbers * yield(c)).sum());
      fishing++;
    }
    Type peak = max_rate;
    for (int a = 0; a < n_ages; a++) peak = larger(peak, pressure(a));
    Type scale = max_rate / peak;
    nll += shortfall_weight * Type(fishing) * square(log(scale));
    vector<Type> survival = whole - pressure * (whole * scale);
    at_start(y) = numbers;
    mid_year(y) = numbers + numbers * survival;  // twice over, which only q and biomass notice
    biomass(y) = (mid_year(y) * fecundity).sum() / 2;
    grow_older(numbers, survival);
  }

  for (int series = 0; series < 2; series++) {
    Type total = 0, sum = 0, squares = 0;
    for (int i = 0; i < index_rows.rows(); i++) {
      if (index_rows(i, 2) != series) continue;
      Type ratio = log_index(i) - log((mid_year(index_rows(i, 0)) * yield(index_rows(i, 1))).sum());
      Type weighted = ratio / index_variance(i);
      total += 1 / index_variance(i);
      sum += weighted;
      squares += weighted * ratio;
    }
    nll += (squares - sum * sum / total) / 2;
  }
  nll += index_variance.log().sum() / 2;

  // M is the same at every age, so a fleet meets the ages in the proportions of the year's start.
  auto selected = [&](const matrix<int>& rows) {
    matrix<Type> fish(rows.rows(), n_ages);
    for (int i = 0; i < rows.rows(); i++) {
      int y = rows(i, 0), c = rows(i, 1);
      fish.row(i) = ((c == SURVEY ? mid_year(y) : at_start(y)) * selectivity(c)).matrix();
    }
    return fish;
  };

  matrix<Type> fish = atomic::matmul(selected(length_rows), key);
  for (int i = 0; i < fish.rows(); i++) {
    Type scale = 1 / fish.row(i).sum();
    for (int l = 0; l < n_classes; l++)
      if (asDouble(length_counts(i, l)) > 0)
        nll -= length_counts(i, l) * floored_log(fish(i, l) * scale);
  }

  fish = selected(age_rows);
  for (int i = 0; i < fish.rows(); i++) {
    Type scale = 1 / fish.row(i).sum();
    for (int a = 0; a <= oldest; a++) {
      if (asDouble(age_counts(i, a)) == 0) continue;
      Type found = a < oldest ? fish(i, a) : fish.row(i).tail(n_ages - oldest).sum();
      nll -= age_counts(i, a) * floored_log(found * scale);
    }
  }

  // Ages at length: one product gives every total, and only the occupied cells are visited.
  fish = selected(keyed_rows);
  matrix<Type> totals = atomic::matmul(fish, chance);
  for (int i = 0; i < keyed_samples.rows(); i++) {
    int row = keyed_samples(i, 0), column = keyed_samples(i, 1);
    for (int a = 0; a <= oldest; a++) {
      if (asDouble(keyed_counts(i, a)) == 0) continue;
      Type found = 0;
      for (int b = a; b < (a < oldest ? a + 1 : n_ages); b++) found += fish(row, b) * chance(b, column);
      nll -= keyed_counts(i, a) * floored_log(found / totals(row, column));
    }
  }

  vector<Type> depletion = biomass / b0;
  ADREPORT(biomass);
  ADREPORT(depletion);
  ADREPORT(recruits);
  return nll;
}
