flat_trial <- function(n, seed, effect = 1) {
  data <- make_trial(n, seed, noise = 1)
  with_column(data, "y", data$y + data$w * (effect - true_effect(data)))
}

test_that("standard errors are the jackknife's, with Bell and McCaffrey's degrees of freedom", {
  withr::local_seed(1)
  clusters <- rep(0:11, c(90, 50, rep(6, 10)))
  values <- rnorm(200)
  mean <- row_mean(list(count = 200, weights = 1, clusters = clusters), values)
  without <- vapply(0:11, function(cluster) mean(values[clusters != cluster]), 0)
  expect_equal(mean$std_error, sqrt(sum((without - mean(values))^2) * 11 / 12))
  # The corrected residuals' totals, as linear functions of independent rows.
  totals <- rowsum(diag(200) - 1 / 200, clusters) / sqrt(1 - tabulate(clusters + 1) / 200)
  spectrum <- eigen(tcrossprod(totals), only.values = TRUE)$values
  expect_equal(mean$df, sum(spectrum)^2 / sum(spectrum^2))
})

test_that("intervals cover where a few clusters hold most rows", {
  withr::local_seed(1)
  clusters <- rep(0:39, c(300, 200, 100, rep(8, 37)))
  rows <- list(count = length(clusters), weights = 1, clusters = clusters)
  covers <- replicate(1000, {
    interval <- with_interval(row_mean(rows, rnorm(40)[clusters + 1] + 2 * rnorm(rows$count)))
    interval$conf_low < 0 && interval$conf_high > 0
  })
  expect_true(mean(covers) > 0.92 && mean(covers) < 0.98)
})

test_that("with a constant effect, rankings find nothing", {
  skip_on_cran()
  covers <- vapply(1:60, function(seed) {
    fit <- quick_fit(flat_trial(400, seed), seed = seed, gamma = 0, control = one_split)
    area <- attr(gain_curve(fit, shares = 1), "area")
    top <- utils::tail(calibration(fit), 1)
    c(area$conf_low <= 0 && area$conf_high >= 0, top$conf_low < 1 && top$conf_high > 1)
  }, logical(2))
  expect_gte(min(rowSums(covers)), 53)
})

test_that("a user's own predictions cannot carry a fold's outcomes into its rule", {
  # These are as leaky as can be: each row's effect is made of its twin's score.
  data <- flat_trial(300, 1, effect = 0)[rep(1:300, 2), ]
  data[301:600, c("y", "w")] <- flat_trial(300, 2, effect = 0)[c("y", "w")]
  twin <- c(301:600, 1:300)
  score <- (data$y - data$age / 25) * (2 * data$w - 1)
  nuisances <- data.frame(
    mu0 = data$age / 25 - score[twin] / 2, mu1 = data$age / 25 + score[twin] / 2, propensity = 0.5
  )
  for (type in c("auto", "PI", "RA")) {
    fit_with <- function(nuisances) {
      quick_fit(data, nuisances = nuisances, pseudo_outcome = type, control = one_split)
    }
    blind <- transform(nuisances, mu0 = data$age / 25, mu1 = data$age / 25)
    expect_equal(predict(fit_with(nuisances)), predict(fit_with(blind)), tolerance = 1e-4)
  }
})

test_that("a close verdict is split again until seeds agree, and a clear one is not", {
  skip_on_cran()
  expect_identical(quick_fit(make_trial(1000))$counts$splits, 1L)
  data <- make_trial(600, 3, noise = 2.5)
  gains <- function(repeats) {
    vapply(1:6, function(seed) {
      summary(quick_fit(data, seed = seed, control = ptcate_control(repeats = repeats)))$gain$gain
    }, 0)
  }
  expect_lt(sd(gains(12)), sd(gains(1)) / 1.5)
  splits <- vapply(
    1:4, function(seed) quick_fit(make_trial(600, seed, noise = 2.5))$counts$splits, 0L
  )
  expect_gt(max(splits), 3)
  expect_identical(
    predict(quick_fit(data, control = ptcate_control(repeats = 3)), data),
    predict(quick_fit(data, control = one_split), data)
  )
})

test_that("the direct test finds a bend or a product that has no slope", {
  for (effect in list(quote(0.5 * score^2), quote(score * (2 * member - 0.8) / 1.5))) {
    data <- flat_trial(600, 1)
    data$y <- data$y + data$w * eval(effect, data)
    test <- attr(calibration(quick_fit(data, effect_model = "linear", control = one_split)), "test")
    expect_lt(test$p_value, 0.01)
  }
})

test_that("the words after the test match its slope", {
  finding <- function(slope, std_error, p_value = 0.001) {
    calibration_finding(data.frame(slope, std_error, p_value), Inf)
  }
  expect_match(finding(0.9, 0.2), "as the model says")
  expect_match(finding(0.08, 0.02), "by less than")
  expect_match(finding(3, 0.5), "by more than")
  expect_match(finding(0.3, 0.5), "no clear evidence that the model")
  expect_match(finding(1, 2, 0.4), "no clear evidence that effects vary")
})

test_that("the printed share treated is that of the rule that predict() applies", {
  data <- make_trial()
  fit <- quick_fit(data)
  share <- mean(predict(fit, data, "decision") == "1")
  expect_true(share > 0.05 && share < 0.95)
  expect_equal(glance(fit)$share_treated, share)
  expect_output(print(fit), paste("treats", share_text(share)), fixed = TRUE)
})
