# Real effects, beside grf and an elastic net. From the root, with ptcate installed:
#   PTCATE_DATA=<folder> Rscript inst/bench/accuracy-real.R [ptcate] [net] [grf]
#
# Each method is fitted on a few thousand rows of a trial. On the rest, twice the covariance of its
# estimate with a doubly robust score, less its variance, is how much of the effect's variance it
# explains: a constant scores 0, and noise less.

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages("grf", "glmnet")

training_rows <- 4000
draws <- 10

trial <- function(x, y, w) {
  kept <- complete.cases(x)
  list(x = x[kept, ], y = y[kept], w = as.integer(w[kept]), cost = 0)
}

trials <- function() {
  read <- function(name) {
    path <- file.path(Sys.getenv("PTCATE_DATA"), "studies", paste0(name, ".csv.gz"))
    read.csv(path, stringsAsFactors = TRUE)
  }
  welfare <- read("welfare")
  welfare$marital <- factor(welfare$marital)
  gusto <- read("gusto")
  risks <- c("age", "sex", "Killip", "sysbp", "pulse", "pmi", "miloc", "dia")
  list(
    welfare = trial(welfare[-(1:2)], welfare$Y, welfare$D),
    hillstrom = do.call(trial, hillstrom_task("Womens E-Mail", 1)[c("x", "y", "w")]),
    gusto = trial(gusto[risks], gusto$day30, gusto$tx != "SK")
  )
}

# The elastic net on the R-loss, after one for the outcome.
net_effects <- function(task) {
  x <- cbind(1, scale(dummy_matrix(task)))
  train <- task$train
  net <- function(x, y, ...) glmnet::cv.glmnet(x, y, alpha = 0.5, nfolds = 5, ...)
  left <- task$y[train] - predict(net(x[train, -1], task$y[train]), x[train, -1], s = "lambda.min")
  fit <- net(
    (task$w[train] - mean(task$w)) * x[train, ], drop(left),
    standardize = FALSE, penalty.factor = c(0, rep(1, ncol(x) - 1))
  )
  drop(x[!train, ] %*% coef(fit, s = "lambda.min")[-1])
}

methods <- list(
  ptcate = function(task) {
    run_ptcate(task, propensity = mean(task$w), control = ptcate_control(repeats = 1))$effect
  },
  net = net_effects,
  grf = function(task) run_grf(task, W.hat = mean(task$w), num.trees = 500)$effect
)

# From a logistic regression in each arm of the test rows, which has too few terms to overfit.
test_scores <- function(task) {
  x <- cbind(1, dummy_matrix(task)[!task$train, ])
  y <- task$y[!task$train]
  score <- function(is_given) {
    slopes <- suppressWarnings(glm.fit(x[is_given, ], y[is_given], family = binomial()))
    mu <- plogis(drop(x %*% replace(coef(slopes), is.na(coef(slopes)), 0)))
    mu + is_given * (y - mu) / mean(is_given)
  }
  score(task$w[!task$train] == 1) - score(task$w[!task$train] == 0)
}

explained_by <- function(name) {
  explained <- vapply(trials(), function(task) {
    rates_of(draws, function(seed) {
      task$train <- sample(length(task$y)) <= training_rows
      effect <- methods[[name]](task)
      2 * cov(effect, test_scores(task)) - var(effect)
    })
  }, 0)
  show_table(
    paste0(name, ": variance explained, in squared points, mean of ", draws, " draws"),
    data.frame(t(1e4 * explained)),
    digits = 2
  )
}

run_parts(sapply(names(methods), function(name) function() explained_by(name)))
