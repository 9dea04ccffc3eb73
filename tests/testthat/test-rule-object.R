gappy_trial <- function(n = 800, seed = 1) {
  data <- make_trial(n, seed, noise = 0.3)
  data$score[seq(1, n, by = 7)] <- NA
  data
}

# Applies a printed condition as a reader would.
holds <- function(condition, data) {
  code <- gsub("(\\w+) is not (\"\\w+\")", "!\\1 is \\2", gsub(" or new", "", condition))
  code <- gsub("(\\w+) is missing", "is.na(\\1)", code)
  code <- gsub("(\\w+) ([^()]*?) or missing", "(is.na(\\1) | \\1 \\2)", code, perl = TRUE)
  code <- gsub("\" or \"", "\", \"", code)
  code <- gsub(" is (\"[\"a-z, ]*\"|TRUE|FALSE)", " %in% c(\\1)", code)
  eval(str2lang(gsub(" and ", " & ", code)), data) %in% TRUE
}

tree_fit <- quick_fit(gappy_trial(), effect_model = learner_tree(3, bins = 12), control = one_split)
card_fit <- quick_fit(gappy_trial(), effect_model = "points", cost = 0.3, control = one_split)

test_that("a tree's printed conditions give its predictions, shares and estimates", {
  data <- gappy_trial()
  leaves <- as.data.frame(rule(tree_fit))
  expect_gt(nrow(leaves), 4)
  inside <- vapply(leaves$condition, holds, logical(nrow(data)), data, USE.NAMES = FALSE)
  expect_true(all(rowSums(inside) == 1))
  expect_equal(c(inside %*% leaves$effect), predict(tree_fit, data))
  expect_identical(leaves$decision[max.col(inside)], predict(tree_fit, data, "decision"))
  expect_equal(leaves$share, colMeans(inside))
  mu <- predict(tree_fit, type = "outcome")
  chance <- predict(tree_fit, type = "propensity")[, 2]
  scores <- mu[, 2] - mu[, 1] + data$w * (data$y - mu[, 2]) / chance -
    (1 - data$w) * (data$y - mu[, 1]) / (1 - chance)
  expect_equal(leaves$estimate, colSums(inside * scores) / colSums(inside))
})

test_that("a card added up by hand gives its predictions and its cut-off", {
  data <- gappy_trial(300, 2)
  card <- as.data.frame(rule(card_fit), part = "points")
  bands <- as.data.frame(rule(card_fit))
  expect_true(nrow(card) %in% 3:8 && all(card$points %in% 1:5))
  score <- c(vapply(card$condition, holds, logical(300), data) %*% card$points)
  expect_equal(bands$effect[findInterval(score, bands$score_low)], predict(card_fit, data))
  printed <- paste(capture.output(rule(card_fit)), collapse = " ")
  cutoff <- as.integer(sub(".*if the score is ([0-9]+) or more.*", "\\1", printed))
  expect_identical(predict(card_fit, data, "decision") == "1", score >= cutoff)
})

test_that("intervals hold even after a search of pure noise, where plain ones fail", {
  withr::local_seed(1)
  # An effect's score is twice a treated row's outcome.
  rows <- list(
    count = 300, weights = 1, arm = 1L, mu = list(0, 0), propensity = list(0.5, 0.5),
    identification = "unconfounded", outcome = list(kind = "plain")
  )
  misses <- replicate(40, {
    scores <- rnorm(300)
    design <- list(
      columns = replicate(6, rnorm(300), FALSE), centre = numeric(6), scale = rep(1, 6),
      levels = integer(6), rows = 300
    )
    leaves <- cpp_search_tree(design, list(scores), 0.9, learner_tree(2, 20, bins = 8))
    rows$y <- scores / 2
    own <- cpp_searched_effects(rows, 1, leaves - 1L, rep((2 * 6)^2, max(leaves)), 0.95)
    is_plain_miss <- t.test(scores[leaves == 1])$p.value < 0.05
    c(own = own$conf_low[1] * own$conf_high[1] > 0, plain = is_plain_miss)
  })
  expect_gt(mean(misses["plain", ]), 0.3)
  expect_lt(mean(misses["own", ]), 0.1)

  leaves <- as.data.frame(rule(tree_fit))
  expect_true(all(leaves$conf_high - leaves$conf_low > 2 * 2.2 * leaves$std_error))
})

test_that("a condition does not name what cannot reach it", {
  withr::local_seed(1)
  data <- data.frame(x = sample(c(1:3, NA), 600, TRUE), g = letters[1:3], w = 0:1)
  conditions <- function(formula, effect) {
    fit <- quick_fit(cbind(data, y = data$w * effect), formula, effect_model = "tree", folds = 1)
    as.data.frame(rule(fit))$condition
  }
  by_number <- conditions(y ~ x, c(1, 2, 3, 1)[replace(data$x, is.na(data$x), 4)])
  by_level <- conditions(y ~ g, match(data$g, letters))
  last_words <- function(conditions) sub(".* and ", "", conditions)
  expect_length(grep("missing", last_words(by_number)), 1)
  expect_identical(lengths(gregexpr("\"[abc]\"", last_words(by_level))), c(1L, 1L, 1L))
})

test_that("stability is the folds' agreement with the rule", {
  agreement <- mean(
    predict(card_fit, type = "decision") == predict(card_fit, gappy_trial(), "decision")
  )
  printed <- paste(trimws(capture.output(rule(card_fit))), collapse = " ")
  expect_match(printed, paste0("same decision for ", round(100 * agreement), "% of the rows"))
  expect_match(printed, "score in 5")
  expect_no_match(capture.output(rule(slim(tree_fit))), "Stability|interval")
})

test_that("a simple rule is priced, updated, saved and reported like any other", {
  flexible <- update(tree_fit, effect_model = "mlp")
  price <- policy_value(tree_fit, baseline = flexible)
  values <- lapply(list(tree_fit, flexible), function(fit) subset(policy_value(fit), selected))
  expect_equal(price$gain[price$selected], values[[1]]$value - values[[2]]$value)
  expect_error(rule(flexible), "effect_model = \"tree\"", class = "ptcate_error_argument")
  for (fit in list(tree_fit, card_fit)) {
    saved <- unserialize(serialize(slim(fit), NULL))
    expect_identical(predict(saved, gappy_trial()), predict(fit, gappy_trial()))
    expect_output(print(rule(saved)), "give +effect \\(shrunk")
    expect_no_match(capture.output(fit), "shrunk")
    expect_output(print(summary(fit)), "Effect model: +(tree|points)")
    expect_identical(importance(fit)$variable[1], "score")
  }
})

test_that("conditions keep dates, odd names and long levels as they are", {
  withr::local_seed(1)
  levels <- c("it's \"odd\"", paste(rep("long", 20), collapse = " "), "plain")
  data <- data.frame(
    `day in` = as.Date("2020-01-01") + sample(0:40, 600, TRUE), kind = sample(levels, 600, TRUE),
    w = 0:1, check.names = FALSE
  )
  data$y <- data$w * ((data$`day in` >= "2020-01-21") * (data$kind == levels[1]) +
    (data$`day in` < "2020-01-21") * (2 + (data$kind == levels[2])))
  conditions <- as.data.frame(rule(quick_fit(data, effect_model = "tree", folds = 1)))$condition
  for (words in c("day in >= 2020-01-21", encodeString(levels[1:2], quote = "\""))) {
    expect_match(conditions, words, fixed = TRUE, all = FALSE)
  }
})

test_that("a picture's text shrinks to its room, and no further than it must", {
  withr::local_pdf(NULL, width = 4, height = 4)
  width_of <- function(room_x) {
    text <- fitted_text(data.frame(
      x = 0, y = 0, label = strrep("wide ", 6), room_x, room_y = 1, colour = "black", size = 4,
      fontface = 1, lineheight = 1, hjust = 0, vjust = 0
    ))
    grid::convertWidth(grid::grobWidth(text), "npc", TRUE)
  }
  expect_true(width_of(0.4) < 0.4 && width_of(0.4) > 0.3)
  expect_identical(width_of(1), width_of(2))
  expect_no_warning(print(plot(rule(card_fit))))
})

test_that("censored outcomes, several arms and costs by row have rules", {
  skip_if_not_installed("survival")
  data <- make_arms(450)
  times <- withr::with_seed(1, cbind(exp(data$y / 2), rexp(450, 0.1)))
  data <- transform(data, days = pmin(times[, 1], times[, 2]), died = times[, 1] < times[, 2])
  data$fee <- (data$c > 0) / 10
  fit <- quick_fit(data, survival::Surv(days, died) ~ a + b + c,
    arms = three_arms, horizon = 1.5, cost = "fee", effect_model = "tree", folds = 2,
    control = one_split
  )
  leaves <- as.data.frame(rule(fit))
  expect_setequal(leaves$arm, three_arms[-1])
  expect_setequal(leaves$effect, predict(fit, data))
  expect_true(all(is.na(leaves$decision) & leaves$conf_low < leaves$conf_high))
  expect_output(print(rule(fit)), "without the event.*row's\\s+cost")
  expect_no_warning(ggplot2::ggplot_build(plot(rule(fit))))
})

test_that("a linear rule lists its coefficients, and each picture shows its rule's words", {
  linear <- quick_fit(effect_model = "linear", control = one_split)
  table <- as.data.frame(rule(linear))
  expect_equal(setNames(table$points, table$term), suppressMessages(coef(linear)))
  expect_output(print(rule(linear)), "if region is south")
  expect_s3_class(ggplot2::ggplot_build(plot(rule(linear))), "ggplot_built")
  labels_of <- function(fit) {
    gsub("\n", " ", unlist(lapply(ggplot2::ggplot_build(plot(rule(fit)))$data, `[[`, "label")))
  }
  expect_in <- function(words, fit) expect_true(all(words %in% labels_of(fit)))
  expect_in(as.data.frame(rule(card_fit), part = "points")$condition, card_fit)
  leaves <- as.data.frame(rule(tree_fit))
  expect_in(sprintf("Give w = %s %.0f%% of rows", leaves$decision, 100 * leaves$share), tree_fit)
})
