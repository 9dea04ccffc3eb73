skip_if_not_installed("RSQLite")

expect_same_scores <- function(fit, people, stored = people, label = "The query", key = NULL) {
  result <- suppressWarnings(in_sqlite(fit, stored, key = key), "ptcate_warning_overlap")
  errors <- sql_errors(result, fit, people, key)
  expect_lt(errors[["effect"]], 1e-5, label = paste0(label, "'s error"))
  expect_identical(errors[["decisions"]], 0, label = paste0(label, "'s other decisions"))
}

fits <- sql_fits()
people <- sql_people()

test_that("every class of rule and every translated term agrees with predict()", {
  for (name in names(fits)) expect_same_scores(fits[[name]], people, label = name)
  drawing <- Filter(function(fit) has_lots(fit$path$points[[gamma_index(fit, NULL)]]), fits)
  expect_gt(length(drawing), 1)
  for (fit in drawing) expect_same_scores(fit, people, key = "key")
  expect_length(fits$growth$path$points[[1]]$effect$indices, 1)
  leaves <- suppressWarnings(predict(fits$tree, people))
  expect_identical(in_sqlite(fits$tree, people)$effect, leaves)
})

test_that("missing codes, units of time and far values agree with predict()", {
  people <- typed_people()
  typed <- typed_fits(people)
  for (name in names(typed)) {
    expect_same_scores(typed[[name]], with_hours(people), people, label = name)
  }
})

test_that("long codes are kept apart", {
  skip_if_not_installed("bit64")
  data <- sql_trial()[c("age", "w", "y")]
  data$shop <- bit64::as.integer64("9007199254740992") + seq_len(600) %% 4
  data$y <- data$y + data$w * seq_len(600) %% 4
  fit <- sql_fit(y ~ factor(shop), learner_linear(0.01), data)
  expect_length(unique(predict(fit, data)), 4)
  expect_same_scores(fit, data)
})

test_that("fits saved by the first release have a query", {
  for (name in c("format-1-linear.rds", "format-1-network.rds")) {
    saved <- readRDS(test_path("fixtures", name))
    expect_message(expect_same_scores(saved$fit, saved$newdata), class = "ptcate_message_type")
  }
})

test_that("a value on a step's knot falls on the side that predict() gives it", {
  fit <- sql_fit(y ~ age, "linear")
  design <- fit$recipe$design
  ages <- data.frame(age = 20:70)
  model <- fit$path$points[[1]]$effect
  knots <- (ages$age - design$centre) / design$scale
  model$terms <- as.list(data.frame(size = 1L, column = 1L, shape = rep_len(2:3, 51), knot = knots))
  model$coefficients <- sqrt(1:51)
  fit$path$points[[1]]$effect <- model
  expect_same_scores(fit, ages)
})

test_that("names stay text, and kept columns come first", {
  result <- in_sqlite(fits$arms, people, "step_1\"; DROP", keep = c(odd_name, "age"))
  expect_named(result, c(odd_name, "age", "effect_a;\"b\"", "effect_`c`", "decision"))
  expect_identical(result[[odd_name]], people[[odd_name]])
  expect_setequal(result$decision, fits$arms$arms)
  expect_identical(nrow(in_sqlite(fits$constant, people, "step_1")), 300L)
  expect_match(as_sql(fits$tree, c("my db", "a`b"), "spark"), "`my db`.`a``b` AS", fixed = TRUE)
  expect_match(as_sql(fits$tree, I("(SELECT 1)"), "duckdb"), "FROM (SELECT 1) AS", fixed = TRUE)
  literal <- function(dialect) sql_text(sql_dialect(dialect), "\\';")
  expect_identical(literal("postgres"), "E'\\\\'';'")
  expect_identical(literal("spark"), "CAST(X'5c273b' AS STRING)")
})

test_that("a table read from a text file scores alike, and unusable rows get NULL", {
  stored <- transform(people, day = format(day), member = as.character(member))
  names(stored) <- names(people)
  stored$seen <- format(people$seen, "%Y-%m-%d %H:%M:%OS2")
  stored$age <- replace(as.character(people$age), is.na(people$age), "")
  expect_same_scores(fits$linear, people, stored)

  stored$age[1] <- "forty"
  stored$score[2] <- Inf
  stored$day[3] <- "3 May"
  result <- in_sqlite(fits$linear, stored)
  expect_identical(which(is.na(result$effect)), 1:3)
  expect_identical(which(is.na(result$decision)), 1:3)
  expect_identical(which(is.na(in_sqlite(fits$numbers, within(people, age[5] <- 0))$effect)), 5L)
  unpriced <- in_sqlite(fits$points, within(people, fee[4] <- NA))
  expect_identical(which(is.na(unpriced$decision)), 4L)
  expect_error(in_sqlite(fits$linear, people[-1]), "no such column")
})

test_that("labelled columns, hundreds of levels and another gamma are replayed", {
  skip_if_not_installed("haven")
  data <- sql_trial(2400)
  data$shop <- paste0("s", seq_len(2400) %% 300)
  data$band <- haven::labelled(as.integer(data$grade) * 10, c(low = 10, mid = 20, top = 30))
  fit <- sql_fit(y ~ shop + band + score, learner_linear(0.01), data, gamma = 0.9)
  stored <- transform(data[1:400, ], band = as.double(band))
  expect_same_scores(slim(fit), data[1:400, ], stored)
  initial <- predict(fit, data[1:400, ], gamma = 0)
  expect_equal(in_sqlite(fit, stored, gamma = 0)$effect, initial, tolerance = 1e-5)
})

test_that("a term without a translation is named, unless the rule does not use it", {
  log <- function(x) x + 1
  terms <- c("log(age)", "gamma(fee + 1)", "grepl(\"f\", sex)", "round(score, 1)", "I(sex > \"g\")")
  for (term in terms) {
    fit <- sql_fit(reformulate(term, "y"), learner_linear(0.01))
    expect_error(as_sql(fit, "people", "duckdb"), term, fixed = TRUE, class = "ptcate_error_sql")
  }
  expect_same_scores(sql_fit(y ~ score + gamma(fee + 1), learner_tree(1)), people)
  is_high <- function(grade) grade != "low"
  expect_same_scores(sql_fit(y ~ is_high(grade), learner_linear(0.01)), people)
})

test_that("what a query cannot hold is refused", {
  fit <- fits$tree
  expect_error(as_sql(fit, "people"), "`dialect` must be", class = "ptcate_error_argument")
  expect_error(as_sql(fit, people, "sqlite"), "`table` must be", class = "ptcate_error_argument")
  expect_error(as_sql(fit, "t", "sqlite", keep = 1), "`keep`", class = "ptcate_error_argument")
  expect_error(as_sql(fit, "t", "sqlite", keep = "Effect"), "apart", class = "ptcate_error_sql")
  expect_error(as_sql(fit, strrep("t", 64), "postgres"), "63 bytes", class = "ptcate_error_sql")
  expect_error(as_sql(fit, "${t}", "spark"), "fills in", class = "ptcate_error_sql")
  matrix_column <- with_column(sql_trial(), "pair", as.matrix(sql_trial()[c("age", "fee")]))
  by_matrix <- sql_fit(y ~ pair, learner_linear(0.01), matrix_column)
  expect_error(as_sql(by_matrix, "t", "sqlite"), "`pair` cannot", class = "ptcate_error_sql")
  by_vector <- sql_fit(y ~ age, "linear", cost = seq_len(600) / 600)
  expect_error(as_sql(by_vector, "t", "sqlite"), "cost per row", class = "ptcate_error_sql")
  broken <- fits$tanh
  broken$path$points[[1]]$effect$weights <- 1
  expect_error(as_sql(broken, "t", "sqlite"), class = "ptcate_error_fit")
})
