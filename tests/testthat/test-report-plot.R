# Every piece of text in a drawn plot.
drawn_text <- function(plot) {
  withr::local_pdf(NULL)
  text_in <- function(grob) {
    c(as.character(grob[["label"]]), unlist(lapply(c(grob$grobs, grob$children), text_in)))
  }
  unname(text_in(testthat::expect_silent(ggplot2::ggplotGrob(plot))))
}

test_that("the default plot has the verdict, the effects by group and the rule's gain", {
  fit <- plain_fit(cost = 0.1)
  picture <- plot(fit)
  expect_match(picture$labels$title, "^Follow the rule")
  expect_match(picture$labels$subtitle, "^Effects vary.*Targeting beats")
  points <- picture$data
  expect_equal(points$estimate[points$label == "Everyone"], average_effect(fit)$estimate)
  by_score <- points[grepl("score", points$label), ]
  expect_equal(by_score$conf_low, average_effect(fit, by = ~score)$conf_low)
  expect_identical(by_score$is_given[c(1, 4)], c(FALSE, TRUE))
  expect_false(any(grepl("age", points$label)))
  learned <- points[points$label == "Learned rule", ]
  expect_equal(learned$conf_high, summary(fit)$gain$conf_high)
})

test_that("the groups are those asked for, or the first covariates of a constant rule", {
  data <- transform(make_trial(), y = w + sin(1:400))
  fit <- plain_fit(data, effect_model = learner_tree(min_rows = 200), modifiers = ~ member + region)
  expect_identical(var(predict(fit, data)), 0)
  expect_identical(plot(fit)$data$label[2:3], c("member = FALSE", "member = TRUE"))
  expect_false("gain" %in% plot(fit)$data$panel)
  expect_output(print(fit), "Rule: Give w = 1 to everyone.")
  asked <- plot(fit, covariate = c("age", "region"))$data
  expect_equal(asked$estimate[2:5], average_effect(fit, by = ~age)$estimate)
  expect_identical(asked$label[6], "region = north")
  expect_error(plot(fit, covariate = "Age"), "covariate", class = "ptcate_error_argument")
  expect_error(plot(slim(fit), covariate = "age"), "slim", class = "ptcate_error_argument")
})

test_that("where lower is better, the filled groups are those with the lowest effects", {
  picture <- plot(plain_fit(maximize = FALSE))
  expect_match(drawn_text(picture), "^Effect on y\n\\(left is better", all = FALSE)
  expect_match(drawn_text(picture), "^Gain over .*right is better", all = FALSE)
  points <- picture$data
  expect_identical(points$is_given[grepl("score", points$label)][c(1, 4)], c(TRUE, FALSE))
})

test_that("under poor overlap, plots of the fit use only the rows with support", {
  data <- simulate_cate(2000, seed = 1)
  data$treatment[data$x < 0] <- 0
  fit <- suppressWarnings(ptcate(y ~ x, data, "treatment", gamma = 0, seed = 1))
  expect_gt(min(plot(fit, "effect")$data$value), -0.2)
  expect_match(plot(fit)$labels$caption, "^Only the [0-9,]+ rows with support")
  left <- plot(slim(fit))$data
  expect_true(is.na(left$estimate[left$label == "Everyone"]))
  expect_match(drawn_text(plot(slim(fit))), "^Effect on y", all = FALSE)
})

test_that("the default plot takes any covariate, and none", {
  data <- make_trial()
  data$day <- as.Date("2024-01-01") + round(100 * data$score)
  data$gappy <- replace(data$score, 1:40, NA)
  data$block <- cbind(data$score, data$age)
  data$town <- paste("town", cut(data$score, 12, labels = FALSE))
  expected <- c(
    day = "day <= 2023-", gappy = "gappy missing", block = "Everyone", town = "other town",
    "1" = "Everyone"
  )
  for (term in names(expected)) {
    fit <- plain_fit(data, reformulate(term, "y"), weights = 1 + data$member)
    expect_match(drawn_text(plot(fit)), expected[[term]], all = FALSE)
  }
  expect_error(plot(fit, "effect"), "no covariate", class = "ptcate_error_argument")
})

test_that("twenty coded arms and large numbers are labelled in full", {
  fit <- many_arms_fit()
  plots <- c(
    lapply(c("overview", "tradeoff", "effect", "overlap"), plot, x = fit),
    lapply(list(average_effect(fit, by = ~ x > 0.5), calibration(fit)), plot)
  )
  for (one in plots) {
    text <- drawn_text(one)
    expect_match(text, "^dose = [0-9]+", all = FALSE)
    expect_false(any(grepl("[0-9]e[+-]", text)))
  }
})

test_that("shortened labels stay distinct", {
  labels <- paste(strrep("a", 30), c(1, 2, "x"), strrep(c("b", "b", "c"), 30))
  short <- shortened(labels)
  expect_identical(short[1:2], labels[1:2])
  expect_lte(nchar(short[3]), 37)
})

test_that("the default plot names a clear side effect, and does not cut a factor's codes", {
  data <- transform(make_trial(), site = findInterval(score, -2:2 / 2), harm = 3 * w + sin(1:400))
  picture <- plot(plain_fit(data, y ~ factor(site), also = ~harm))
  expect_match(picture$labels$subtitle, "raises\\sharm\\sby")
  expect_match(picture$data$label, "^site = ", all = FALSE)
})
