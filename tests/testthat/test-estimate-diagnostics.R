test_that("the gain curve is the running sum of scores in order of priority within folds", {
  data <- simulate_cate(500, noise = 0.5, seed = 1)
  fit <- quick_fit(data, y ~ x, "treatment", nuisances = data, cost = 0.2, effect_model = "linear")
  benefit <- with(data, pseudo_outcomes(y, treatment, mu0, mu1, propensity)) - 0.2
  by_fold <- vapply(split(1:500, fit$rows$fold), function(rows) {
    c(0, cumsum(benefit[rows][order(-predict(fit)[rows])]))
  }, numeric(101))
  running <- rowSums(by_fold) / 500
  curve <- gain_curve(fit)
  expect_equal(curve$gain, running)
  expect_equal(
    attr(curve, "area")$estimate, mean(running[-1] + running[-101]) / 2 - running[101] / 2
  )
  all <- policy_value(fit)[policy_value(fit)$rule == "all", ]
  expect_equal(c(curve$gain[101], curve$std_error[101]), c(all$gain, all$gain_std_error))
})

test_that("tied scores give the same curve in any row order", {
  fit <- quick_fit(modifiers = ~region)
  new <- make_trial(300, 2)
  expect_length(unique(predict(fit, new)), 3)
  expect_equal(
    gain_curve(fit, new[order(new$y * (2 * new$w - 1)), ]), gain_curve(fit, new),
    tolerance = 1e-12
  )
  expect_identical(nrow(calibration(fit, new)), 3L)
})

test_that("a cut-off inside a tie treats its rows in part, also in the standard error", {
  benefit <- c(3, 1, -2, 5)
  weights <- c(1, 2, 1, 4)
  rows <- list(
    count = 4, y = c(0, 0, 0, 5), arm = c(0L, 0L, 0L, 1L), mu = list(0, benefit),
    propensity = list(0.5, 0.5), weights = weights, cost = list(0), price = list(1),
    effects = list(list(c(9, 5, 5, 1))), choices = list(raw(4)), selected = 1, instability = 0,
    identification = "unconfounded", outcome = list(kind = "plain")
  )
  stakes <- core_stakes(rows, list(direction = 1), Inf)
  curve <- lapply(cpp_gain_curve(rows, stakes, 1, 0.25, FALSE, 1)$gain, `[`, 1)
  treated <- c(1, 1 / 3, 1 / 3, 0)
  expect_equal(curve$estimate, weighted.mean(treated * benefit, weights))
  # The tied rows' mean benefit is 0, so moving the cut-off adds no error.
  without <- vapply(1:4, function(i) weighted.mean((treated * benefit)[-i], weights[-i]), 0)
  expect_equal(curve$std_error, sqrt(sum((without - curve$estimate)^2) * 3 / 4))
})

test_that("the curve's standard errors match its spread over fresh samples", {
  data <- simulate_cate(300, seed = 1)
  fit <- quick_fit(data, y ~ x, "treatment", nuisances = data, effect_model = "linear", gamma = 0)
  runs <- vapply(1:200, function(seed) {
    curve <- gain_curve(fit, simulate_cate(400, noise = 0.3, seed = seed), shares = c(0.2, 0.7))
    c(curve$gain, attr(curve, "area")$estimate, curve$std_error, attr(curve, "area")$std_error)
  }, numeric(6))
  expect_lt(max(abs(rowMeans(runs[4:6, ]) / apply(runs[1:3, ], 1, sd) - 1)), 0.15)
})

test_that("a good fit is calibrated, and the test agrees with a robust regression", {
  fit <- quick_fit(make_trial(2000), propensity = 0.5, gamma = 0)
  check <- calibration(fit)
  expect_identical(sum(check$rows), 2000L)
  expect_lt(max(abs(check$estimated - check$doubly_robust) / check$std_error), 3)
  expect_equal(attr(check, "test")$slope, 1, tolerance = 0.1)

  new <- make_trial(500, 2)
  zeros <- data.frame(mu0 = numeric(500), mu1 = 0, propensity = 0.5)
  model <- lm(
    y ~ 0 + I(w - 0.5) + I((w - 0.5) * drop(scale(predict(fit, new), scale = FALSE))), new
  )
  regressor <- model.matrix(model)[, 2]
  test <- attr(calibration(fit, new, nuisances = zeros), "test")
  expect_equal(test$slope, coef(model)[[2]])
  expect_equal(
    test$std_error, sqrt(sum((regressor * resid(model))^2) * 500 / 499) / sum(regressor^2)
  )
})

test_that("importance is per original covariate, and follows the effect rather than the outcome", {
  data <- make_trial(2000)
  table <- importance(quick_fit(data, y ~ poly(score, 2) + age + region + member + score:member))
  expect_identical(table$variable, c("score", "region", "member", "age"))
  variances <- c(var(data$score), var(data$region == "south"), var(data$member) / 4, 0)
  expect_equal(table$importance, variances / sum(variances), tolerance = 0.1)
})

test_that("every plot builds without a warning, for both kinds of effect model", {
  for (model in c("mlp", "linear")) {
    fit <- quick_fit(effect_model = model, gamma = if (model == "mlp") 0 else 0.9)
    plots <- c(
      lapply(c("tradeoff", "effect", "alpha", "overlap", "loss"), plot, x = fit),
      lapply(c("region", "member"), function(name) plot(fit, "effect", name)),
      lapply(list(gain_curve(fit), calibration(fit), importance(fit)), plot)
    )
    withr::local_pdf(NULL)
    for (one in plots) expect_silent(ggplot2::ggplotGrob(one))
  }
})

test_that("the effect plot shows the model's slope", {
  fit <- quick_fit(effect_model = "linear", gamma = 0)
  expect_equal(
    coef(lm(y ~ value, plot(fit, "effect", "score")$data))[[2]], quiet_coef(fit)[["score"]],
    tolerance = 1e-5
  )
})

test_that("diagnostics print, and their parts are plain data frames", {
  fit <- quick_fit()
  results <- list(
    "Area above" = gain_curve(fit), "Test for heterogeneity" = calibration(fit),
    "shuffled" = importance(fit)
  )
  for (text in names(results)) {
    expect_output(print(results[[text]]), text)
    expect_identical(class(results[[text]][1:2, 1:2]), "data.frame")
  }
})
