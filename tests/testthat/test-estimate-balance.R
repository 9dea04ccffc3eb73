test_that("differences and sizes follow their definitions", {
  data <- transform(make_arms(confounding = 1), weight = exp(b))
  fit <- known_fit(data, weights = "weight")
  sides <- split(data, data$w)[c("usual", "pill")]
  variance <- function(side) cov.wt(side["a"], side$weight, method = "ML")$cov[[1]]
  gap <- function(weight) {
    means <- sapply(sides, function(side) weighted.mean(side$a, weight(side)))
    diff(means)[[1]] / sqrt(mean(sapply(sides, variance)))
  }
  inverse <- function(side) side$weight / side[[paste0("propensity_", side$w[1])]]
  table <- balance(fit)
  expect_equal(table$before[1], gap(function(side) side$weight))
  expect_equal(table$after[1], gap(inverse))
  expect_equal(
    balance(fit, "treated")$after[1], gap(function(side) inverse(side) * side$propensity_pill)
  )
  sizes <- sapply(sides, function(side) sum(inverse(side))^2 / sum(inverse(side)^2))
  expect_equal(attr(table, "sizes")$effective_rows[1:2], unname(sizes))
  expect_identical(table$arm, rep(c("pill", "shot"), each = 3))
})

test_that("learned weights remove confounding", {
  table <- balance(arms_fit(make_arms(3000, confounding = 1), gamma = 0, control = one_split))
  expect_gt(max(abs(table$before)), 0.4)
  expect_lt(max(abs(table$after)), 0.1)
})

test_that("levels, missingness and constants each get a row", {
  data <- transform(make_trial(), flat = 0.1)
  data$age[1:30] <- NA
  table <- balance(plain_fit(data, modifiers = ~score))
  expect_identical(table$variable, c(
    "age", "is.na(age)", "score", "memberTRUE", paste0("region", levels(data$region)), "flat"
  ))
  expect_identical(table$after[8], 0)
  data$age[data$w == 1] <- NA
  expect_warning(fit <- plain_fit(data, propensity = 0.5), class = "ptcate_warning_balance")
  expect_warning(balance(fit), "`age` cannot be compared")
  expect_error(balance(slim(plain_fit())), "slim")
})
