test_that("fits are bit-identical for 1, 2 and 7 threads", {
  data <- make_trial(600)
  for (arguments in list(
    list(),
    list(outcome_model = learner_mlp(epochs = 3), effect_model = "linear", pseudo_outcome = "DR")
  )) {
    fits <- lapply(c(1, 2, if (identical(Sys.getenv("NOT_CRAN"), "true")) 7), function(threads) {
      do.call(ptcate, c(list(y ~ ., data, "w", seed = 1, threads = threads), arguments))
    })
    for (fit in fits[-1]) expect_identical(fit, fits[[1]])
  }
})

test_that("set.seed() decides a fit, and a given seed leaves R's generator alone", {
  data <- make_trial()
  drawn <- function(seed) withr::with_seed(seed, predict(quick_fit(data, seed = NULL)))
  expect_identical(drawn(1), drawn(1))
  expect_false(identical(drawn(1), drawn(2)))

  withr::local_seed(3)
  before <- .Random.seed
  noisy <- learner_custom(function(x, y) runif(1), function(model, x) rep(model, nrow(x)))
  importance(quick_fit(data, outcome_model = noisy))
  simulate_cate(5, seed = 1)
  expect_identical(.Random.seed, before)
})

test_that("a saved fit predicts identically in a new process", {
  skip_if_not_installed("callr")
  new <- make_trial(50, 2)
  fit <- quick_fit(formula = y ~ poly(score, 2) + log(age) + region)
  path <- withr::local_tempfile()
  saveRDS(fit, path)
  elsewhere <- callr::r(function(path, new) {
    library(ptcate)
    list(predict(readRDS(path), new), policy_value(readRDS(path), new))
  }, list(path, new))
  expect_identical(elsewhere, list(predict(fit, new), policy_value(fit, new)))
})

test_that("a forked child can fit after a threaded fit in its parent", {
  skip_on_os("windows")
  skip_on_cran()
  parent <- predict(quick_fit())
  expect_identical(
    parallel::mclapply(1:2, function(i) predict(quick_fit()), mc.cores = 2), list(parent, parent)
  )
})

test_that("a multisession plan gives the local fit, bit for bit", {
  skip_if_not_installed("future.apply")
  skip_on_cran()
  previous <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(previous))
  data <- make_trial()
  distributed <- ptcate_control(distributed = TRUE)
  expect_identical(
    quick_fit(data, control = distributed, modifiers = ~score), quick_fit(data, modifiers = ~score)
  )
  x <- data.matrix(data[1:3])
  expect_identical(
    ptcate(x, data$y, data$w, seed = 1, control = distributed), ptcate(x, data$y, data$w, seed = 1)
  )

  failing <- ptcate_control(scale = 1e-30, distributed = TRUE)
  expect_error(
    quick_fit(transform(data, y = y * 1e30), effect_model = learner_mlp(8), control = failing),
    "worker",
    class = "ptcate_error_training"
  )
})

test_that("an interrupt stops the threads, and the next fit works", {
  skip_on_os("windows")
  skip_on_cran()
  skip_if_not_installed("callr")
  session <- callr::r_session$new()
  withr::defer(session$close())
  session$run(function() library(ptcate))
  session$call(function() {
    endless <- learner_mlp(32, "tanh", 0, epochs = 1e9, learn_rate = 0.01)
    tryCatch(
      ptcate(y ~ x, simulate_cate(500), "treatment", outcome_model = endless),
      interrupt = function(signal) "stopped"
    )
  })
  session$poll_process(2000)
  session$interrupt()
  session$poll_process(60000)
  expect_identical(session$read()$result, "stopped")
  expect_identical(
    session$run(function() nobs(ptcate(y ~ x, simulate_cate(200), "treatment"))), 200L
  )
})

test_that("the progress bar runs once from start to end, whatever is fitted", {
  data <- transform(make_trial(300), harm = age %% 2)
  data$y[seq(1, 300, 7)] <- NA
  shares <- NULL
  record <- function(done, total) shares <<- c(shares, done / total)
  cli <- asNamespace("cli")
  spy <- bquote(.(record)(set, total))
  suppressMessages(trace("cli_progress_update", spy, print = FALSE, where = cli))
  withr::defer(suppressMessages(untrace("cli_progress_update", where = cli)))
  suppressMessages(quick_fit(
    data,
    also = ~harm, missing_outcome = "model", gamma = 0, verbose = TRUE,
    control = ptcate_control(repeats = 2)
  ))
  expect_false(is.unsorted(shares))
  expect_true(shares[1] == 0 && max(shares) > 0.95 && max(shares) <= 1)
})

test_that("the progress bar names its stages and changes nothing", {
  withr::local_options(cli.progress_show_after = 0)
  shown <- capture_messages(fit <- quick_fit(verbose = TRUE))
  expect_match(paste(shown, collapse = ""), "Cross-fitting.*time left.*Final model")
  expect_identical(fit, quick_fit())
})
