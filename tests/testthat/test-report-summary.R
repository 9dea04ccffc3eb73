printed <- function(x) {
  withr::local_options(width = 80)
  capture.output(print(x))
}

test_that("gammas with the same rule share a row, and the returned table keeps them all", {
  data <- transform(make_trial(), y = y + 10 * w)
  summary <- summary(ptcate(y ~ ., data, "w", seed = 1, control = one_split))
  rows <- grep("^  gamma", printed(summary), value = TRUE)
  expect_length(rows, 1)
  expect_match(rows, "gamma 0 to 0.98 \\* +100%")
  expect_identical(sum(summary$policy_value$rule == "ptcate"), 7L)
  expect_lte(length(printed(summary)), 30)
})

test_that("gammas whose rules differ keep their rows, with the selected one's own figures", {
  data <- simulate_cate(1000, "sigmoid", seed = 1)
  fit <- linear_paper_fit(data, gamma = c(0, 0.01, 0.98))
  rows <- grep("^  gamma", printed(summary(fit)), value = TRUE)
  expect_length(rows, 2)
  expect_match(rows[1], "gamma 0 to 0.01  ")
  expect_match(rows[2], paste0("gamma 0.98 \\* +", share_text(glance(fit)$share_treated)))
})

test_that("a slow drift along the path is not folded into one row", {
  path <- data.frame(gain = 0:6 / 10, gain_std_error = 1)
  expect_identical(alike_runs(path, matrix(0.5, 7), 0.01), rep(1:3, c(3, 3, 1)))
  path$gain <- 0
  expect_identical(alike_runs(path, cbind(0.5, rep(0:1 / 4, 3:4)), 0.01), rep(1:2, 3:4))
})

test_that("twenty arms fit one screen, with the best single arm and plain numbers", {
  fit <- many_arms_fit()
  expect_lte(length(printed(fit)), 24)
  lines <- printed(summary(fit))
  expect_lte(length(lines), 40)
  best <- average_effect(fit)$arm[which.max(average_effect(fit)$estimate)]
  expect_match(lines, paste0("^    dose = ", best, " +[0-9]{3},[0-9]{3} "), all = FALSE)
  expect_match(lines, "and 16 more: see average_effect()", all = FALSE, fixed = TRUE)
  expect_match(lines, "cost 100,000", all = FALSE)
  expect_false(any(grepl("[0-9]e[+-]", lines)))
})

test_that("the assumption is stated unless the propensity is known", {
  expect_match(printed(plain_fit()), "no confounder", all = FALSE)
  expect_false(any(grepl("confounder", printed(plain_fit(propensity = 0.5)))))
})

test_that("a fit of doses prints its whole curve, and the value of the amounts given", {
  withr::local_seed(1)
  data <- data.frame(x = runif(600), amount = runif(600, 0, 5))
  data$y <- data$amount * (4 - data$amount) * data$x + rnorm(600)
  fit <- ptcate(y ~ x, data,
    dose = amount, doses = 0:5, gamma = 0, effect_model = "tree", seed = 1, control = one_split
  )
  lines <- printed(fit)
  effects <- scan(text = sub("effect", "", grep("^ +effect ", lines, value = TRUE)), quiet = TRUE)
  expect_equal(effects, average_effect(fit)$estimate, tolerance = 0.01)
  given <- sub(".* ([0-9.]+) +by +the +amounts.*", "\\1", paste(lines, collapse = " "))
  values <- policy_value(fit)
  expect_equal(as.double(given), values$value[values$rule == "observed"], tolerance = 0.01)
  expect_lte(max(nchar(printed(rule(fit)))), 80)
})

test_that("a rule that treats no one shows the treatment's other effects, and no gain to bound", {
  data <- transform(make_trial(), y = y - 10 * w, harm = 3 * w + sin(1:400))
  fit <- plain_fit(data, also = ~harm)
  expect_match(printed(fit), "^    harm: \\+[23]\\.", all = FALSE)
  bounds <- sensitivity(fit, strength = 0.1)
  expect_no_match(printed(bounds), "^  rule's gain")
  expect_identical(bounds$estimand, c("effect", "gain"))
})

test_that("values print in one table, unless the user has changed them", {
  values <- policy_value(plain_fit(budget = 0.3), baseline = "all")
  expect_match(printed(values)[1], "gain over \"all (by lot)\"", fixed = TRUE)
  expect_match(printed(values), "^  all .by lot. +30% ", all = FALSE)
  values$mine <- "kept"
  expect_match(printed(values), "kept", all = FALSE)
})
