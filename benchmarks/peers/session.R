# Holds one TMB model, and answers each line of R on standard input with one line of numbers.
# Vectors come and go in aspm's order of parameters.
suppressMessages(library(TMB))
arguments <- commandArgs(trailingOnly = TRUE)
source(arguments[2]) # data, positions, start, lower, upper
dyn.load(arguments[1])
template <- tools::file_path_sans_ext(basename(arguments[1]))

parameters <- lapply(positions, function(at) replace(at, seq_along(at), start[at]))
make_object <- function() MakeADFun(data, parameters, DLL = template, silent = TRUE)
obj <- make_object()
position <- unlist(positions[unique(names(obj$par))], use.names = FALSE)
now <- function() as.numeric(Sys.time())

evaluate <- function(x) c(obj$fn(x[position]), obj$gr(x[position])[order(position)])

seconds_per_call <- function(x, calls, with_value) {
  x <- x[position]
  fn <- obj$fn
  gr <- obj$gr
  began <- now()
  if (with_value) {
    for (i in seq_len(calls)) {
      fn(x)
      gr(x)
    }
  } else {
    for (i in seq_len(calls)) gr(x)
  }
  (now() - began) / calls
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
  # This is the Hessian that sdreport would take. As in aspm, the errors are conditional on the
  # parameters that lie on a bound.
  hessian <- optimHess(found$par, model$fn, model$gr)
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
