# Checks, with the installed ptcate on Linux, what a test should not: how soon an interrupt takes
# effect on a million rows, and that a refusal needs little memory.

session <- callr::r_session$new()
invisible(session$run(function() {
  x <- matrix(stats::rnorm(2e7), 1e6)
  w <- stats::rbinom(1e6, 1, 0.5)
  y <- x[, 1] * w + x[, 2]^2 + stats::rnorm(1e6)
  assign("big", list(x = x, y = y, treatment = w), globalenv())
  NULL
}))
whole <- session$run(function() system.time(do.call(ptcate::ptcate, get("big")))[["elapsed"]])

delays <- vapply(c(0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8) * whole, function(after) {
  session$call(function() {
    tryCatch(class(do.call(ptcate::ptcate, get("big"))), interrupt = function(signal) "stopped")
  })
  Sys.sleep(after)
  delay <- system.time({
    session$interrupt()
    session$poll_process(60000)
  })[["elapsed"]]
  stopifnot(identical(session$read()$result, "stopped"))
  delay
}, 0)
refitted <- session$run(function() {
  stats::nobs(ptcate::ptcate(y ~ x, ptcate::simulate_cate(500), "treatment"))
})
session$close()
cat(
  sprintf(
    "The slowest of %d interrupts of a %.0f s fit took %.2f s.\n", length(delays), whole,
    max(delays)
  )
)
stopifnot(max(delays) < 2, refitted == 500)

script <- tempfile()
writeLines(con = script, deparse(quote({
  library(ptcate)
  refused <- function(expr) tryCatch(is.null(expr), ptcate_error_limit = function(error) TRUE)
  trial <- simulate_cate(1e5)
  trial[c("a", "b", "c")] <- lapply(1:3, function(column) factor(sample(500, 1e5, TRUE)))
  stopifnot(
    refused(
      ptcate(Matrix::sparseMatrix(1, 1, x = 1, dims = c(1e6, 1e4)), numeric(1e6), rep(0:1, 5e5))
    ),
    refused(ptcate(y ~ a:b:c, trial, "treatment")),
    refused(ptcate(y ~ x, trial, "treatment", effect_model = learner_mlp(c(4096, 4096))))
  )
})))
stopifnot(
  system(paste("ulimit -v 1048576 && OPENBLAS_NUM_THREADS=1 Rscript", shQuote(script))) == 0
)
cat("Sizes past the limits are refused under a 1 GB cap.\n")
