# Holds one TMB model, and answers each line of R on standard input with one line of numbers.
# Vectors come and go in aspm's order of parameters.
suppressMessages(library(TMB))
arguments <- commandArgs(trailingOnly = TRUE)
source(arguments[2]) # data, positions, start, lower, upper
dyn.load(arguments[1])
template <- tools::file_path_sans_ext(basename(arguments[1]))

parameters <- lapply(positions, function(at) replace(at, seq_along(at), start[at]))
make_object <- function() {
  made <- MakeADFun(data, parameters, DLL = template, silent = TRUE)
  # Fusing operations is not TMB's default, but takes about a fifth off its gradients.
  TMB:::TransformADFunObject(made$env$ADFun, method = "fuse_and_replay")
  made
}
obj <- make_object()
position <- unlist(positions[unique(names(obj$par))], use.names = FALSE)
now <- function() as.numeric(Sys.time())

evaluate <- function(x) c(obj$fn(x[position]), obj$gr(x[position])[order(position)])

# TMB skips the forward sweep at the point that it last saw, so the calls alternate between two.
seconds_per_call <- function(x, y, pairs, with_value) {
  points <- rep(list(x[position], y[position]), pairs)
  fn <- obj$fn
  gr <- obj$gr
  began <- now()
  for (point in points) {
    if (with_value) fn(point)
    gr(point)
  }
  (now() - began) / length(points)
}

# Seconds to tape, to search and for the errors; the objective; iterations; the standard errors.
fit <- function(held) {
  low <- replace(lower, held, upper[held])[position]
  high <- upper[position]
  gc()
  began <- now()
  model <- make_object()
  taped <- now()
  found <- nlminb(pmax(model$par, low), model$fn, model$gr,
    lower = low, upper = high, control = list(eval.max = 10000, iter.max = 10000)
  )
  searched <- now()
  # This is the Hessian that sdreport would take, with a finer step at the same cost. As in aspm,
  # the errors are conditional on the parameters that lie on a bound.
  steps <- rep(1e-5, length(low))
  hessian <- optimHess(found$par, model$fn, model$gr, control = list(ndeps = steps))
  bound <- found$par <= low | found$par >= high
  hessian[bound, ] <- hessian[, bound] <- 0
  diag(hessian)[bound] <- 1e10
  report <- sdreport(model, found$par, hessian)
  c(diff(c(began, taped, searched, now())), found$objective, found$iterations, report$sd)
}

requests <- file("stdin", "r")
while (length(request <- readLines(requests, 1))) {
  cat(sprintf("%.17g", eval(str2lang(request))), "\n")
  flush(stdout())
}
