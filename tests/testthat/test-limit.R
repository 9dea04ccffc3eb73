# A trial with a side effect, and a group that goes with `a`.
make_harmful <- function(n = 3000, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(id = sample(1e9, n), a = runif(n, -1, 1), b = runif(n, -1, 1))
  data$group <- ifelse(runif(n) < plogis(3 * data$a), "east", "west")
  data$w <- rbinom(n, 1, 0.5)
  data$y <- data$w * benefit_of(data) + rnorm(n, sd = 0.3)
  data$harm <- data$w * harm_of(data) + rnorm(n, sd = 0.1)
  data
}

benefit_of <- function(data) 1 + data$a + 0.5 * data$b
harm_of <- function(data) 1 + 0.8 * data$b

limited_fit <- function(limits, ..., data = make_harmful(), formula = y ~ a + b, gamma = 0) {
  quick_fit(data, formula, limits = limits, ..., gamma = gamma, control = one_split)
}

fresh <- make_harmful(20000, 2)
is_treated <- function(fit, data = fresh, ...) predict(fit, data, "decision", ...) == "1"
gap_of <- function(treated, groups = fresh$group) diff(range(tapply(treated, groups, mean)))
both <- list(limit_outcome("harm", at_most = 0.3), limit_disparity(~group, 0.1))

test_that("a limit on harm buys the most benefit per unit of it, at the price that it reports", {
  fit <- limited_fit(limit_outcome("harm", at_most = 0.3))
  ratio <- benefit_of(fresh) / harm_of(fresh)
  best <- order(-ratio)[cumsum(harm_of(fresh)[order(-ratio)]) <= 0.3 * nrow(fresh)]
  treated <- is_treated(fit)
  expect_lt(mean(treated * harm_of(fresh)), 0.3)
  expect_gt(sum(benefit_of(fresh)[treated]), 0.92 * sum(benefit_of(fresh)[best]))
  limits <- summary(fit)$limits
  expect_equal(limits$shadow_price, min(ratio[best]), tolerance = 0.08)
  values <- policy_value(fit, outcome = "harm")
  expect_equal(
    unlist(limits[c("estimate", "conf_low", "conf_high")]),
    unlist(values[values$selected, c("gain", "gain_conf_low", "gain_conf_high")]),
    ignore_attr = TRUE
  )
  # The baseline may do as much harm, and no more.
  expect_equal(summary(fit)$baseline_shares[["1"]], 0.3, tolerance = 0.03)
})

test_that("a gap's interval covers the tree that is shown, where the folds' trees differ", {
  fit <- limited_fit(both, data = make_harmful(6000, 12), effect_model = "tree")
  reported <- summary(fit)$limits[2, ]
  gap <- gap_of(is_treated(fit))
  expect_gt(gap, reported$conf_low)
  expect_lt(gap, reported$conf_high)
})

test_that("every class keeps several limits, in R and in SQL alike", {
  skip_if_not_installed("RSQLite")
  database <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  people <- fresh[c("id", "a", "b")]
  DBI::dbWriteTable(database, "people", people[1:3000, ])
  for (class in c("mlp", "linear", "tree", "points")) {
    fit <- slim(limited_fit(both, budget = 0.33, effect_model = class, gamma = c(0, 0.9)))
    treated <- is_treated(fit, people, key = id)
    expect_lt(mean(treated), 0.33 + 0.025)
    expect_lt(gap_of(treated), 0.1 + 0.04)
    expect_lt(mean(treated * harm_of(fresh)), 0.3 * 1.05)
    # A lottery within these limits gains 0.3.
    expect_gt(mean(treated * benefit_of(fresh)), 0.33)
    query <- DBI::dbGetQuery(database, as_sql(fit, "people", "sqlite", key = "id"))
    # Three limits leave a linear rule many near ties, and only a chart is exact to the last digit.
    rounding <- if (is_chart(fit)) 0 else 1e-6
    nudged <- function(cost) is_treated(fit, people[1:3000, ], key = id, cost = cost)
    is_clear <- nudged(rounding) == nudged(-rounding)
    expect_gt(mean(is_clear), 0.9)
    expect_identical((query$decision == "1")[is_clear], treated[1:3000][is_clear])
  }
})

test_that("a printed rule is the one applied", {
  linear <- limited_fit(both, effect_model = "linear")
  card <- as.data.frame(rule(linear))
  total <- cbind(1, fresh$a, fresh$b) %*% (card$points - card$toll)
  expect_identical(card$term, c("(Intercept)", "a", "b"))
  expect_gt(mean((total > 0) == is_treated(linear)), 0.999)
  tree <- limited_fit(both, effect_model = "tree")
  leaves <- as.data.frame(rule(tree))
  by_leaf <- tapply(is_treated(tree), match(predict(tree, fresh), leaves$effect), mean)
  expect_equal(as.vector(by_leaf), leaves$chance, tolerance = 0.05)
  expect_output(print(rule(tree)), "draw lots")
})

test_that("a group that the rule may read gets its own threshold", {
  data <- transform(make_harmful(), group = cut(a + sin(1:3000), c(-2, -0.5, 0.5, 2)))
  limit <- limit_disparity(~group, 0.05)
  fit <- limited_fit(limit, budget = 0.4, data = data, formula = y ~ a + group)
  treated <- is_treated(fit, data)
  expect_equal(gap_of(treated, data$group), 0.05, tolerance = 0.1)
  expect_equal(mean(treated), 0.4, tolerance = 0.01)
  for (own in split(seq_along(treated), data$group)) {
    expect_lt(mean(data$a[own][!treated[own]] > min(data$a[own][treated[own]])), 0.05)
  }
  out_of_fold <- predict(fit, type = "decision") == "1"
  expect_equal(summary(fit)$limits$estimate[2], gap_of(out_of_fold, data$group))
})

test_that("shares are kept from either side, for any arm, and a share of 0 for every row", {
  data <- make_arms(1500)
  limits <- list(limit_share("usual", at_least = 0.4), limit_share("pill", at_least = 0.4))
  fit <- arms_fit(data, limits = limits, gamma = 0, control = one_split)
  shares <- proportions(table(predict(fit, data, "decision")))
  expect_equal(as.vector(shares), c(0.4, 0.4, 0.2), tolerance = 0.01)
  expect_equal(summary(fit)$limits$estimate, c(0.4, 0.4), tolerance = 0.03)
  expect_true(all(summary(fit)$limits$shadow_price < 0))
  never <- arms_fit(data, limits = limit_share("shot", 0), gamma = 0, effect_model = "linear")
  far <- data.frame(a = -1, b = 1:3, c = 0)
  expect_false(any(suppressWarnings(predict(never, far, "decision")) == "shot"))
})

test_that("a limit that does not bind changes no decision", {
  free <- limited_fit(NULL, cost = 1)
  loose <- limited_fit(list(limit_outcome("harm", 5), limit_share(1, 0.9)), cost = 1)
  expect_identical(is_treated(loose), is_treated(free))
  expect_identical(summary(loose)$limits$shadow_price, c(0, 0))
  expect_identical(nrow(summary(free)$limits), 0L)
})

test_that("ties share what is left, by a lot that a key fixes", {
  withr::local_seed(1)
  data <- data.frame(flag = rep(0:1, each = 1000), w = 0:1)
  data$y <- data$w * (2 * data$flag - 0.5) + rnorm(2000)
  people <- data.frame(id = sample(1e12, 4000) - 5e11, flag = 0:1)
  seed <- .Random.seed
  for (class in c("mlp", "tree")) {
    fit <- limited_fit(NULL, budget = 0.3, data = data, formula = y ~ flag, effect_model = class)
    for (rows in list(people, people[order(people$flag), ])) {
      shares <- tapply(is_treated(fit, rows), rows$flag, mean)
      expect_equal(as.vector(shares), c(0, 0.6), tolerance = 0.01)
    }
    keyed <- is_treated(fit, people, key = id)
    expect_equal(mean(keyed), 0.3, tolerance = 0.05)
    expect_identical(is_treated(fit, people[4000:1, ], key = "id"), rev(keyed))
    expect_true(is_treated(fit, people[which(keyed)[9], ], key = id))
    expect_false(suppressMessages(is_treated(fit, people[2, ])))
    expect_equal(mean(predict(fit, type = "decision")[1001:1500] == "1"), 0.6, tolerance = 0.1)
  }
  expect_identical(.Random.seed, seed)
  expect_error(is_treated(fit, people, key = id / 7), "whole", class = "ptcate_error_argument")
  skip_if_not_installed("RSQLite")
  database <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  DBI::dbWriteTable(database, "people", people)
  decided <- function(...) DBI::dbGetQuery(database, as_sql(fit, "people", "sqlite", ...))$decision
  expect_identical(decided(key = "id") == "1", keyed)
  expect_message(by_order <- decided(), class = "ptcate_message_lots")
  expect_identical(by_order == "1", is_treated(fit, people))
})

test_that("limits that cannot all hold are named, with values that can", {
  expect_error(
    limited_fit(limit_share(1, at_least = 0.5), budget = 0.6, price = 2),
    "spend per row at most 1; or share given \"1\" at least 0.3",
    class = "ptcate_error_limits"
  )
  # The least harm of half the rows is that of b < 0.
  conflict <- list(limit_share(1, at_least = 0.5), limit_outcome("harm", at_most = 0.1))
  error <- expect_error(limited_fit(conflict), class = "ptcate_error_limits")
  nearest <- as.double(sub(".*harm at most ([0-9.]*[0-9]).*", "\\1", conditionMessage(error)))
  expect_equal(nearest, 0.3, tolerance = 0.06)
  conflict[[2]] <- limit_outcome("harm", at_most = nearest)
  expect_equal(mean(is_treated(limited_fit(conflict))), 0.5, tolerance = 0.05)
})

test_that("what a limit names is checked before any training", {
  untrainable <- learner_custom(function(x, y) stop("trained"), function(model, x) 0)
  refused <- function(limits, text) {
    expect_error(limited_fit(limits, outcome_model = untrainable), text, class = "ptcate_error")
  }
  refused(limit_outcome("hram", 1), "no column or further outcome")
  refused(limit_outcome("y", 1), "main outcome")
  refused(limit_outcome("a", 1), "covariate")
  refused(limit_share("pill", 0.5), "no arm")
  refused(limit_disparity(~race, 0.1), "no column `race`")
  refused(limit_disparity(~w, 0.1), "the treatment or an outcome")
  refused(list(limit_share(0, 0.2), limit_share(1, 0.3)), "cannot all hold")
  refused(0.3, "a limit or a list")
  refused(limit_share(1), "no bound")
  refused(limit_share(1, 30), "from 0 to 1")
  refused(limit_outcome("harm", 1, 2), "above")
  refused(limit_disparity(~ a + b, 0.1), "one column")
  refused(limit_disparity(unquoted, 0.1), "~column")
  refused(limit_outcome(unquoted, 0.1), "~column")
  refused(c(limit_share(0, 0.2), limit_share(1, 0.9)), "in a `list")
  expect_identical(as_limits(list(NULL, both[[1]])), both[1])
})

test_that("limits survive repeated splits, update(), saving and new rows", {
  fit <- quick_fit(make_harmful(1000), y ~ a + b, limits = both, gamma = 0)
  expect_identical(summary(update(fit))$limits, summary(fit)$limits)
  expect_identical(nrow(summary(update(fit, limits = NULL))$limits), 0L)
  saved <- unserialize(serialize(slim(fit), NULL))
  expect_identical(summary(saved)$limits, summary(fit)$limits)
  values <- suppressMessages(policy_value(saved, fresh[c("a", "b", "w", "y")]))
  expect_equal(values$share_treated[values$selected], mean(is_treated(fit)))
  expect_output(print(fit), "change in harm at most 0.3: ")
  expect_length(predict(fit, type = "probability"), 1000)
  expect_error(is_treated(fit, budget = 0.1), "update", class = "ptcate_error_argument")
  saved$path$points[[1]]$loads <- NULL
  expect_error(is_treated(saved), class = "ptcate_error_fit")
})

test_that("the trade-off follows the gain of the best rule at each bound", {
  curve <- plot(limited_fit(limit_share(1, 0.3)), "limits")$data
  best <- cumsum(sort(benefit_of(fresh), TRUE)) / nrow(fresh)
  expect_lt(max(abs(curve$gain - best[pmax(curve$bound * nrow(fresh), 1)])), 0.05)
  expect_gt(diff(range(curve$bound)), 0.9)
})
