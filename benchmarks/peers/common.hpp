// What the TMB templates share. Years, ages and classes are counted from 0.
#include <TMB.hpp>

// A branch that stays on the tape. These cost less than a CondExp.
inline double larger(double a, double b) { return a > b ? a : b; }
inline double smaller(double a, double b) { return a < b ? a : b; }
inline TMBad::ad_aug larger(TMBad::ad_aug a, TMBad::ad_aug b) { return TMBad::max(a, b); }
inline TMBad::ad_aug smaller(TMBad::ad_aug a, TMBad::ad_aug b) { return TMBad::min(a, b); }

template <class Type>
Type square(Type x) { return x * x; }

// The log of a proportion, bent below 1e-11 so that it stays finite.
template <class Type>
Type floored_log(Type p) {
  const Type least = 1e-11;
  return log(CppAD::CondExpLt(p, least, least * least / (2 * least - p), p));
}

template <class Type>
vector<Type> logistic(const vector<Type>& x, Type middle, Type width) {
  Type rate = 1 / width;
  vector<Type> odds = ((middle - x) * rate).exp();
  return Type(1) / (Type(1) + odds);
}

// Recruits at a depletion, as a share of unfished recruits.
template <class Type>
struct BevertonHolt {
  Type alpha, beta;
  explicit BevertonHolt(Type steepness) {
    beta = 0.2 * (1 - steepness) / (steepness - 0.2);
    alpha = 1 + beta;
  }
  Type operator()(Type depletion) const { return alpha * depletion / (beta + depletion); }
};

// Survivors move up one age, in place. The plus group keeps its own.
template <class Type>
void grow_older(vector<Type>& numbers, const vector<Type>& survival) {
  int last = numbers.size() - 1;
  Type plus = numbers(last) * survival(last);
  for (int a = last; a > 0; a--) numbers(a) = numbers(a - 1) * survival(a - 1);
  numbers(last) += plus;
  numbers(0) = 0;
}
