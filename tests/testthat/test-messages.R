test_that("bad arguments name themselves and the remedy", {
  trial <- make_trial()
  fit <- quick_fit(trial)
  expect_snapshot(error = TRUE, {
    ptcate(y ~ ., trial)
    ptcate(y ~ ., trial, "w", maximise = FALSE)
    ptcate(trial[1:2], trial$y, trial$w, fold = 3)
    ptcate(~age, trial, "w")
    ptcate(y ~ ., list(), "w")
    ptcate(y ~ ., trial, "w", gamma = 2)
    ptcate(y ~ ., trial, "w", folds = 2.5)
    ptcate(y ~ ., trial, "w", threads = 0)
    ptcate(y ~ ., trial, "w", pseudo_outcome = "dr")
    ptcate(y ~ ., trial, "w", effect_model = learner_tarnet())
    ptcate(y ~ ., trial, "w", propensity = 1)
    ptcate(y ~ ., trial, "w", arms = 1)
    ptcate_control(alpha_floor = 0)
    learner_mlp(hiden_units = 3)
    learner_mlp(activation = "sigmoid")
    predict(fit, new_data = trial)
    predict(fit, gamma = 0.5)
    predict(fit, budget = 0.5)
    policy_value(fit, baseline = "best")
  })
})

test_that("bad data name the column, the values and the remedy", {
  trial <- make_trial()
  expect_snapshot(error = TRUE, {
    quick_fit(trial, y ~ Age)
    quick_fit(trial, y ~ . - idd)
    quick_fit(trial, y ~ age + w)
    quick_fit(trial, y ~ age, "region")
    quick_fit(trial, region ~ age)
    quick_fit(trial[1:15, ])
    quick_fit(transform(trial, y = 1))
    quick_fit(transform(trial, age = paste0(age, ",5")))
    quick_fit(transform(trial, age = 1 / (age - 20)))
    quick_fit(transform(trial, id = paste0("p", 1:400)))
    quick_fit(trial, weights = -trial$w)
    quick_fit(trial, nuisances = data.frame(m0 = 0, mu1 = 0, propensity = 0.5))
  })
})

test_that("warnings and messages count what they found", {
  trial <- make_trial()
  expect_snapshot({
    fit <- quick_fit(transform(trial, y = replace(y, 1:2, NA), w = replace(w, 3, 9)), arms = 0:1)
    effect <- predict(fit, transform(trial, region = "east"))
    fit <- quick_fit(transform(trial, region = replace(as.character(region), 1, "WEST")))
    fit <- quick_fit(trial, propensity = ifelse(trial$w == 0 & trial$age < 40, 0.001, 0.5))
  })
})

test_that("sizes past the limits are refused before anything is allocated", {
  skip_if_not_installed("Matrix")
  trial <- make_trial()
  expect_snapshot(error = TRUE, {
    ptcate(Matrix::sparseMatrix(1, 1, x = 1, dims = c(1e6, 1e4)), trial$y, trial$w)
    ptcate(matrix(0, 2, 30000), 1:2, 0:1)
    quick_fit(
      transform(trial, a = factor(age), b = factor(rev(age)), c = factor(sort(age))), y ~ a:b:c
    )
    learner_mlp(1e6)
    learner_mlp(c(4000, 4000))
    quick_fit(cbind(trial, matrix(sin(1:1200000), 400)), effect_model = learner_mlp(4000))
  })
})

test_that("braces, percent signs and backticks are shown as typed", {
  name <- "{stop('x')} 5%s `a`"
  arms <- c("{1 + 1}", "100%d `b`")
  data <- make_trial()
  data$w <- arms[data$w + 1]
  levels(data$region)[2] <- "{south}%"
  names(data)[4] <- name
  fit <- quick_fit(data, arms = arms, effect_model = "linear")
  withr::local_options(width = 200)
  for (text in c(name, arms, "{south}%")) expect_output(print(fit), text, fixed = TRUE)
  expect_error(predict(fit, data[-4]), name, fixed = TRUE)
  expect_warning(predict(fit, with_column(data, name, "{stop('y')}")), "{stop('y')}", fixed = TRUE)
  withr::local_pdf(NULL)
  along <- plot(fit, "effect", name)
  expect_identical(along$labels$x, name)
  for (one in list(
    along, plot(fit, "overlap"), plot(importance(fit))
  )) {
    expect_silent(ggplot2::ggplotGrob(one))
  }
})

test_that("the summary says what was compared and chosen, and gives the verdict", {
  data <- with_column(make_trial(), "w", factor(make_trial()$w, labels = c("usual", "new")))
  text <- paste(capture.output(summary(quick_fit(data, cost = 0.1))), collapse = " ")
  expect_match(
    text,
    paste0(
      "\"new\" \\(treated\\) against \"usual\" \\(control\\).*Average effect",
      ".*Verdict: Targeting beats.*stepwise.*penalty.*alpha floor"
    )
  )
  expect_output(
    print(learner_mlp(c(8, 4), epochs = 3)), "mlp (hidden_units 8-4, epochs 3)",
    fixed = TRUE
  )
  expect_output(print(ptcate_control()), "alpha_floor +1, 4, 16, 64")
})
