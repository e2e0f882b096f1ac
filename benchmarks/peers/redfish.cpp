// configs/redfish/s2a.yaml: two stocks that share their catches, with Baranov's equation.
//
// Both fleets have one selectivity, so each stock has one F a year. A catch that would empty a
// stock is cut and penalised a little sooner than in aspm; elsewhere the objectives are the same.
#include "common.hpp"

// The fewest Newton steps that settle F to the tolerance of the comparison.
const int RATE_STEPS = 2;

// Age 0 has no length and lies wholly in the first class.
template <class Type>
matrix<Type> length_key(const vector<Type>& mean, Type cv, const vector<Type>& edges) {
  matrix<Type> key(mean.size(), edges.size() + 1);
  key.setZero();
  key(0, 0) = 1;
  Type precision = 1 / cv;
  for (int a = 1; a < mean.size(); a++) {
    Type before = 0;
    for (int l = 0; l < edges.size(); l++) {
      Type below = pnorm((edges(l) / mean(a) - 1) * precision);
      key(a, l) = below - before;
      before = below;
    }
    key(a, edges.size()) = 1 - before;
  }
  return key;
}

// Straight lines between knots every 5 cm from 10 cm, exponential below them and level above.
template <class Type>
vector<Type> survey_selectivity(const vector<Type>& knots, int n_classes) {
  const int first = 9, spacing = 5;
  vector<Type> curve(n_classes);
  for (int l = first; l < n_classes; l++) {
    int k = (l - first) / spacing, past = (l - first) % spacing;
    if (k >= knots.size() - 1) curve(l) = knots(knots.size() - 1);
    else curve(l) = knots(k) + (knots(k + 1) - knots(k)) * Type(double(past) / spacing);
  }
  Type ratio = curve(first) / curve(first + 1);
  for (int l = first - 1; l >= 0; l--) curve(l) = curve(l + 1) * ratio;
  return curve;
}

// Normal errors in the square roots of proportions, with a profiled variance. The first
// observed class pools those up to `first`, and the last pools the rest.
template <class Type>
Type root_likelihood(const matrix<Type>& fish, const vector<int>& rows,
                     const vector<Type>& selectivity, int first, const matrix<Type>& roots) {
  int n = roots.cols();
  Type squares = 0;
  for (int i = 0; i < rows.size(); i++) {
    vector<Type> pooled(n);
    pooled.setZero();
    for (int l = 0; l < fish.cols(); l++)
      pooled(std::min(std::max(l - first, 0), n - 1)) += fish(rows(i), l) * selectivity(l);
    Type scale = 1 / pooled.sum();
    for (int l = 0; l < n; l++) squares += square(roots(i, l) - sqrt(pooled(l) * scale + 1e-12));
  }
  Type cells = roots.size();
  return cells / 2 * (log(squares / cells) + 1);
}

template <class Type>
struct Samples : vector<matrix<Type>> {
  explicit Samples(SEXP list) {
    this->resize(LENGTH(list));
    for (int i = 0; i < LENGTH(list); i++) (*this)(i) = asMatrix<Type>(VECTOR_ELT(list, i));
  }
};

template <class Type>
vector<int> whole_numbers(const matrix<Type>& table, int column) {
  vector<int> found(table.rows());
  for (int i = 0; i < table.rows(); i++) found(i) = asDouble(table(i, column));
  return found;
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_VECTOR(lengths);
  DATA_VECTOR(edges);
  DATA_VECTOR(M);               // [stock]
  DATA_MATRIX(mean_length);     // [age, stock]
  DATA_MATRIX(mean_weight);     // [age, stock]
  DATA_MATRIX(class_weight);    // [class, stock]
  DATA_MATRIX(class_maturity);  // [class, stock]
  DATA_MATRIX(catches);         // [year, fleet]
  DATA_VECTOR(split_mean);      // [fleet]
  DATA_VECTOR(split_sd);
  DATA_SCALAR(steepness);
  DATA_SCALAR(sigma_r);
  DATA_IVECTOR(survey_years);  // in which there was any survey
  DATA_IVECTOR(market_years);  // in which any catch was measured
  // The first column of each table is a position among those years. Surveys are by stock, then unit.
  DATA_STRUCT(indices, Samples);         // then ln index and its known variance
  DATA_STRUCT(survey_lengths, Samples);  // then square roots of proportions
  DATA_STRUCT(market_lengths, Samples);
  DATA_SCALAR(survey_weight);
  DATA_SCALAR(market_weight);

  PARAMETER_VECTOR(log_b0);
  PARAMETER(log_cv);
  PARAMETER_MATRIX(deviations);  // [year after the first, stock]
  PARAMETER(log_l50);
  PARAMETER(log_width);
  PARAMETER_MATRIX(split);      // [year, fleet], the share of the second stock
  PARAMETER_MATRIX(log_knots);  // [knot, survey]
  PARAMETER_VECTOR(extra_variance);

  const Type most_taken = 0.99, shortfall_weight = 25, lowest_q = 0.2, highest_q = 2, bend = 1.2;
  int n_ages = mean_length.rows(), n_classes = lengths.size(), n_years = catches.rows();
  BevertonHolt<Type> curve(steepness);
  vector<Type> selectivity = logistic(lengths, exp(log_l50), exp(log_width));
  Type capacity = exp(square(sigma_r) / 2);
  Type nll = deviations.size() * log(sigma_r) + deviations.squaredNorm() / (2 * square(sigma_r));
  for (int f = 0; f < 2; f++)
    nll += (split.col(f).array() - split_mean(f)).square().sum() / (2 * square(split_sd(f)));
  vector<Type> second_catch = (split.array() * catches.array()).rowwise().sum();

  matrix<Type> biomass(n_years, 2), depletion(n_years, 2), recruits(n_years, 2);
  matrix<Type> market_fish(market_years.size(), n_classes);
  market_fish.setZero();
  for (int s = 0; s < 2; s++) {
    matrix<Type> key = length_key(vector<Type>(mean_length.col(s)), exp(log_cv), edges);
    matrix<Type> by_length(n_classes, 5);
    by_length.col(0) = selectivity.matrix();
    by_length.col(1) = selectivity.matrix().cwiseProduct(class_weight.col(s));
    by_length.col(2) = class_maturity.col(s);
    for (int unit = 0; unit < 2; unit++) {
      vector<Type> knots = log_knots.col(2 * s + unit).array().exp();
      by_length.col(3 + unit) = survey_selectivity(knots, n_classes).matrix();
    }
    matrix<Type> by_age = atomic::matmul(key, by_length);
    vector<Type> selected = by_age.col(0), yield = by_age.col(1), mature = by_age.col(2);
    vector<Type> fecundity = mature * mean_weight.col(s).array() * exp(-M(s) / 4);

    vector<Type> numbers(n_ages);
    for (int a = 0; a < n_ages; a++) numbers(a) = exp(-M(s) * Type(a));
    numbers(n_ages - 1) /= 1 - exp(-M(s));
    Type b0 = exp(log_b0(s)), r0 = b0 / (numbers * fecundity).sum(), half = exp(-M(s) / 2);
    numbers *= r0;

    matrix<Type> surveyed(survey_years.size(), n_ages), marketed(market_years.size(), n_ages);
    for (int y = 0, survey = 0, market = 0; y < n_years; y++) {
      biomass(y, s) = (numbers * fecundity).sum();
      depletion(y, s) = biomass(y, s) / b0;
      recruits(y, s) = r0;
      if (y > 0) recruits(y, s) *= curve(depletion(y, s) / capacity) * exp(deviations(y - 1, s));
      numbers(0) = recruits(y, s);

      // F starts from the value that is right if all fish have the catch's mean selectivity.
      vector<Type> stock = numbers * yield;
      Type total = stock.sum(), mean_selected = (stock * selected).sum() / total;
      Type asked = s == 1 ? second_catch(y) : catches.row(y).sum() - second_catch(y);
      Type available = total * half / mean_selected, taken = smaller(asked, most_taken * available);
      nll += shortfall_weight * square(log(taken / asked));
      Type rate = -log(1 - taken / available) / mean_selected;
      for (int step = 0; step < RATE_STEPS; step++) {
        Type exposed = 0, slope = 0;
        for (int a = 0; a < n_ages; a++) {
          Type z = M(s) + rate * selected(a), alive = exp(-z);
          Type mean = (1 - alive) / z;
          exposed += stock(a) * mean;
          slope += stock(a) * selected(a) * (alive - mean) / z;
        }
        rate = smaller(rate + (taken - rate * exposed) / (exposed + rate * slope), Type(10));
      }
      vector<Type> log_survival = -M(s) - rate * selected;
      if (survey < survey_years.size() && survey_years(survey) == y)
        surveyed.row(survey++) = (numbers * (log_survival * Type(2. / 3)).exp()).matrix();
      if (market < market_years.size() && market_years(market) == y)
        marketed.row(market++) = (numbers * (log_survival * Type(0.5)).exp()).matrix();
      grow_older(numbers, vector<Type>(log_survival.exp()));
    }

    market_fish += atomic::matmul(marketed, key);
    matrix<Type> survey_fish = atomic::matmul(surveyed, key);
    vector<Type> mature_weight = mature * yield / selected;
    for (int unit = 0; unit < 2; unit++) {
      int i = 2 * s + unit;
      vector<Type> counted = mature_weight * by_age.col(3 + unit).array();
      vector<int> rows = whole_numbers(indices(i), 0);
      vector<Type> log_ratio = indices(i).col(1);
      for (int j = 0; j < rows.size(); j++)
        log_ratio(j) -= log((surveyed.row(rows(j)).transpose().array() * counted).sum());
      Type log_q = log_ratio.mean();
      vector<Type> variance = indices(i).col(2).array() + extra_variance(i);
      nll += 0.5 * (variance.log() + (log_ratio - log_q).square() / variance).sum();

      Type u = 2 * (exp(log_q) - lowest_q) / (highest_q - lowest_q) - 1;
      u = larger(u, -u);
      nll += square(square(square(square(smaller(u, bend))))) * (1 + 16 * log(larger(u, bend) / bend));

      const matrix<Type>& table = survey_lengths(i);
      nll += survey_weight * root_likelihood(survey_fish, whole_numbers(table, 0),
                                             vector<Type>(by_length.col(3 + unit)), 9,
                                             matrix<Type>(table.rightCols(table.cols() - 1)));
    }
  }
  for (int f = 0; f < 2; f++) {
    const matrix<Type>& table = market_lengths(f);
    nll += market_weight * root_likelihood(market_fish, whole_numbers(table, 0), selectivity, 19,
                                           matrix<Type>(table.rightCols(table.cols() - 1)));
  }

  ADREPORT(biomass);
  ADREPORT(depletion);
  ADREPORT(recruits);
  return nll;
}
