# Checks, with the installed ptcate on Linux, what a test should not: how soon an interrupt takes
# effect on a million rows, and that a refusal needs little memory. Arguments name the studies to
# interrupt; the default is all.

session <- callr::r_session$new()
invisible(session$run(function() {
  x <- matrix(stats::rnorm(2e7), 1e6)
  w <- stats::rbinom(1e6, 1, 0.5)
  y <- x[, 1] * w + x[, 2]^2 + stats::rnorm(1e6)
  arm <- sample(4, 1e6, TRUE)
  time <- survival::Surv(stats::rexp(1e6, exp(y / 4)), stats::rbinom(1e6, 1, 0.7))
  cause <- survival::Surv(time[, 1], factor(time[, 2] * sample(2, 1e6, TRUE)))
  took <- w * stats::rbinom(1e6, 1, 0.7)
  amount <- stats::runif(1e6)
  harmful <- data.frame(x, y, w, harm = w * (x[, 3] > 0) + stats::rnorm(1e6), group = x[, 1] > 0)
  limits <- list(ptcate::limit_outcome("harm", 0.1), ptcate::limit_disparity("group", 0.1))
  plain <- list(x = x, y = y, treatment = w)
  assign("studies", envir = globalenv(), list(
    "two arms" = plain, "four arms" = list(x = x, y = y, treatment = arm, arms = 1:4),
    censored = list(x = x, y = time, treatment = w, horizon = 1),
    tree = c(plain, list(effect_model = ptcate::learner_tree(depth = 4))),
    points = c(plain, effect_model = "points"),
    limits = list(y ~ ., harmful, "w", limits = limits, budget = 0.3),
    causes = list(x = x, y = cause, treatment = w, horizon = 1, cause = "1"),
    instrument = list(x = x, y = x[, 1] * took + y, treatment = took, instrument = w),
    dose = list(x = x, y = y - 4 * (amount - stats::plogis(x[, 1]))^2, dose = amount)
  ))
  NULL
}))
fit_study <- function(name) {
  study <- get("studies")[[name]]
  tryCatch(class(do.call(ptcate::ptcate, study)), interrupt = function(signal) "stopped")
}

delay_after <- function(seconds, name) {
  session$call(fit_study, list(name))
  # On a busy machine, this fit can take far less than the one that was timed.
  if (session$poll_process(round(1000 * seconds)) == "ready") {
    stopifnot(identical(session$read()$result, "ptcate"))
    return(delay_after(0.7 * seconds, name))
  }
  delay <- system.time({
    session$interrupt()
    session$poll_process(60000)
  })[["elapsed"]]
  stopifnot(identical(session$read()$result, "stopped"))
  delay
}

known <- session$run(function() names(get("studies")))
asked <- commandArgs(trailingOnly = TRUE)
if (!all(asked %in% known)) stop("The studies are: ", toString(known), call. = FALSE)
delays <- vapply(if (length(asked) > 0) asked else known, FUN.VALUE = 0, function(name) {
  whole <- system.time(session$run(fit_study, list(name)))[["elapsed"]]
  slowest <- max(vapply(c(0.02, 0.15, 0.4, 0.7) * whole, delay_after, 0, name))
  cat(sprintf("%s: the slowest interrupt of a %.0f s fit took %.2f s.\n", name, whole, slowest))
  slowest
})
refitted <- session$run(function() {
  stats::nobs(ptcate::ptcate(y ~ x, ptcate::simulate_cate(500), "treatment"))
})
session$close()
stopifnot(refitted == 500)

script <- tempfile()
writeLines(con = script, deparse(quote({
  library(ptcate)
  refused <- function(expr) tryCatch(is.null(expr), ptcate_error_limit = function(error) TRUE)
  trial <- simulate_cate(1e5)
  trial[c("a", "b", "c")] <- lapply(1:3, function(column) factor(sample(500, 1e5, TRUE)))
  trial <- transform(trial, took = treatment * (x > 0), harm = y^2, amount = runif(1e5))
  trial$cause <- factor(sample(0:2, 1e5, TRUE))
  sparse <- Matrix::sparseMatrix(1, 1, x = 1, dims = c(1e6, 1e4))
  stopifnot(
    refused(ptcate(sparse, numeric(1e6), rep(0:1, 5e5))),
    refused(ptcate(sparse, numeric(1e6), dose = runif(1e6))),
    refused(ptcate(y ~ a:b:c, trial, "treatment")),
    refused(ptcate(y ~ a:b:c, trial, "treatment", limits = limit_outcome("harm", 0.1))),
    refused(ptcate(y ~ a:b:c, trial, "took", instrument = "treatment")),
    refused(ptcate(Surv(amount, cause) ~ a:b:c, trial, "treatment", horizon = 0.5, cause = "1")),
    refused(ptcate(y ~ x, trial, dose = "amount", doses = 1:999 / 1000)),
    refused(ptcate(y ~ x, trial, "a", arms = levels(trial$a))),
    refused(ptcate(y ~ x, trial, "treatment", effect_model = learner_mlp(c(4096, 4096))))
  )
})))
stopifnot(
  system(paste("ulimit -v 1048576 && OPENBLAS_NUM_THREADS=1 Rscript", shQuote(script))) == 0
)
cat("Sizes past the limits are refused under a 1 GB cap.\n")
if (any(delays >= 2)) stop("An interrupt took 2 s or more.", call. = FALSE)
