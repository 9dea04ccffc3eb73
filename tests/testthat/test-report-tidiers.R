trial <- make_trial()
fit <- quick_fit(trial, effect_model = "linear")

test_that("fitted() and confint() agree with the accessors", {
  expect_identical(fitted(fit), predict(fit))
  for (model in list(fit, quick_fit(trial, clusters = rep(1:20, 20)))) {
    expect_equal(c(confint(model)), unname(unlist(average_effect(model)[3:4])))
  }
  expect_identical(colnames(confint(fit, level = 0.9)), c("5 %", "95 %"))
  expect_error(confint(fit, "age"), class = "ptcate_error_argument")
  expect_error(confint(fit, level = 95), class = "ptcate_error_argument")
})

test_that("tidiers take broom's arguments, and refuse what they cannot honour", {
  path <- tidy(fit, "path", conf.int = TRUE, conf.level = 0.8)
  expect_equal(path$conf.high, path$value + qnorm(0.9) * path$std_error)
  expect_identical(unname(path[c("estimate", "std.error")]), unname(path[c("value", "std_error")]))
  expect_error(tidy(fit, conf.int = TRUE), "no intervals", class = "ptcate_error_argument")
  expect_error(tidy(fit, exponentiate = TRUE), class = "ptcate_error_argument")
  expect_error(glance(fit, level = 0.9), class = "ptcate_error_argument")
  expect_error(augment(fit, se_fit = TRUE), class = "ptcate_error_argument")
})

test_that("augment() puts out-of-fold values only beside the training rows", {
  expect_identical(augment(fit, data = cbind(trial, id = 1:400))$.effect, predict(fit))
  for (other in list(trial[400:1, ], make_trial(seed = 2), trial[1:9, ])) {
    expect_error(augment(fit, data = other), "newdata", class = "ptcate_error_argument")
  }
  expect_warning(augment(fit, data = transform(trial, age = age * 12)), "`age`")
})

test_that("importance() serves both packages, whichever masks the other", {
  skip_if_not_installed("ranger")
  forest <- ranger::ranger(y ~ ., trial, num.trees = 5, importance = "impurity", num.threads = 1)
  expect_identical(importance(forest), ranger::importance(forest))
  expect_identical(importance(x = forest), ranger::importance(forest))
  expect_identical(ranger::importance(fit, gamma = 0), importance(fit, gamma = 0))
  expect_identical(ranger::importance(fit = fit), importance(fit))
})

test_that("augment() draws lots by a key, and a bare name gets a remedy", {
  tied <- plain_fit(trial, y ~ member, budget = 0.2)
  rows <- transform(trial, id = 7 * 1:400)
  expect_identical(
    augment(tied, rows, key = "id")$.decision, predict(tied, rows, "decision", key = "id")
  )
  expect_error(policy_value(fit, by = region), "~column", class = "ptcate_error_argument")
  expect_error(average_effect(fit, outcome = harm), "~column", class = "ptcate_error_argument")
})
