# The advice, its chance, the stability and the rows needed, against known truths.
#   Rscript inst/bench/advice.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages()
draws <- repetitions / 2

# Effects have this `mean` and `spread`, in standard errors of the average effect in 1,000 rows.
draw_trial <- function(rows, mean, spread) {
  trial <- as.data.frame(matrix(rnorm(5 * rows), rows, dimnames = list(NULL, letters[1:5])))
  trial$effect <- (mean + spread * (0.8 * trial$b + 0.6 * sign(trial$c))) * 2 / sqrt(1000)
  trial$w <- rbinom(rows, 1, 0.5)
  trial$y <- trial$a + trial$w * trial$effect + rnorm(rows)
  trial
}

fit_trial <- function(trial, ...) {
  suppressWarnings(ptcate(
    y ~ a + b + c + d + e, trial, "w", ...,
    propensity = 0.5, gamma = 0, seed = 1, threads = threads, control = ptcate_control(repeats = 1)
  ))
}

advised_fits <- function(mean, spread) {
  test <- draw_trial(4000, mean, spread)
  test$effect <- test$effect - base::mean(test$effect) + mean * 2 / sqrt(1000)
  fits <- replicate(draws, fit_trial(draw_trial(1000, mean, spread)), simplify = FALSE)
  treats <- vapply(fits, function(fit) predict(fit, test) > 0, logical(nrow(test)))
  shares <- rowSums(treats)
  do.call(rbind, lapply(seq_along(fits), function(at) {
    overview <- glance(fits[[at]])
    value <- colMeans(test$effect * cbind(treats[, at], overview$baseline == "all"))
    others <- (shares - treats[, at]) / (draws - 1)
    best <- base::mean(pmax(test$effect, 0))
    data.frame(
      mean, spread, overview[c("advice", "verdict", "chance", "stability", "heterogeneity_p")],
      gain = value[1] - value[2], kept = base::mean(ifelse(treats[, at], others, 1 - others)),
      rule_loss = best - value[1], baseline_loss = best - value[2]
    )
  }))
}

advice <- function() {
  set.seed(1)
  designs <- expand.grid(mean = c(0.5, 2.5), spread = c(0, 2.5, 5))
  fits <- do.call(rbind, Map(advised_fits, designs$mean, designs$spread))
  follows <- fits$advice == "rule"
  loss <- function(is_rule) ifelse(is_rule, fits$rule_loss, fits$baseline_loss)
  losses <- data.frame(
    rule = fits$rule_loss, baseline = fits$baseline_loss, advised = loss(follows),
    on_beats = loss(fits$verdict == "beats")
  )
  rates <- data.frame(
    follows,
    varies = fits$heterogeneity_p < 0.05, does_not_beat = fits$verdict == "does not beat",
    losses * sqrt(1000) / 2, fits[c("stability", "kept")]
  )
  show_table(
    "Advice, losses in standard errors, and stability",
    aggregate(rates, fits[c("mean", "spread")], mean), 2
  )
  differing <- fits[!is.na(fits$chance), ]
  band <- cut(differing$chance, c(0, 0.3, 0.5, 0.7, 0.9, 1), include.lowest = TRUE)
  outcomes <- data.frame(differing["chance"], better = differing$gain > 0)
  chances <- aggregate(outcomes, list(band = band), mean)
  chances$fits <- c(table(droplevels(band)))
  show_table("The stated chance, and how often the rule was better", chances, 2)
}

# Beside the stated stability, the share of decisions that two samples' rules really share.
stability <- function() {
  set.seed(3)
  test <- draw_trial(2000, 0, 0)
  cases <- expand.grid(
    spread = c(2.5, 5), budget = c(1, 0.3), rule = c("mlp", "tree"), stringsAsFactors = FALSE
  )[-(1:2), ]
  rates <- mapply(cases$spread, cases$budget, cases$rule, FUN = function(spread, budget, rule) {
    runs <- replicate(draws / 5, {
      trial <- draw_trial(1000, 2.5, spread)
      fit <- fit_trial(trial, budget = if (budget < 1) budget, effect_model = rule)
      c(glance(fit)$stability, suppressMessages(predict(fit, test, "decision")) == "1")
    })
    c(stability = mean(runs[1, ]), kept = 1 - 2 * mean(apply(runs[-1, ], 1, var)))
  })
  show_table("Stability of trees, and under a budget", cbind(cases, t(rates)), 2)
}

# The fits are large, so that the gain is about as estimated.
power <- function() {
  set.seed(2)
  powers <- lapply(c(0, 1.5), function(mean) {
    runs <- replicate(draws / 10, {
      fit <- fit_trial(draw_trial(10000, mean, 4))
      rows <- glance(fit)$rows_needed
      confirms <- replicate(15, {
        study <- draw_trial(rows, mean, 4)
        lows <- vapply(c("all", "none"), function(baseline) {
          policy_value(fit, study, baseline, propensity = 0.5)$gain_conf_low[1]
        }, 0)
        all(lows > 0)
      })
      c(rows, base::mean(confirms))
    })
    data.frame(mean, rows_needed = median(runs[1, ]), power = base::mean(runs[2, ]))
  })
  show_table("Power of a study with `rows_needed`", do.call(rbind, powers), 2)
}

run_parts(list(advice = advice, stability = stability, power = power))
