# What the benchmarks share: the data, the metrics and the peer.

library(ptcate)

threads <- as.integer(Sys.getenv("PTCATE_THREADS", parallelly::availableCores()))

# An expression's value and its seconds. On one thread they are the processor's, which other work on
# the machine disturbs less. Garbage is collected first, so that neither side pays for the other's.
timed <- function(expr) {
  gc()
  clock <- function() if (threads == 1) sum(proc.time()[1:2]) else as.double(Sys.time())
  start <- clock()
  value <- expr
  list(value = value, seconds = clock() - start)
}

# The same with `extra_mb`, the peak resident size beyond that at the start. Needs Linux.
measured <- function(expr) {
  megabytes <- function(field) {
    as.double(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
  }
  gc()
  writeLines("5", "/proc/self/clear_refs")
  before <- megabytes("VmRSS")
  result <- timed(expr)
  c(result, extra_mb = megabytes("VmHWM") - before)
}

show_table <- function(title, table, digits = 3) {
  cat("\n### ", title, "\n", sep = "")
  print(
    knitr::kable(table, digits = digits, row.names = FALSE, format.args = list(scientific = FALSE))
  )
  invisible(table)
}

need_packages <- function(...) {
  absent <- Filter(function(package) !requireNamespace(package, quietly = TRUE), c("knitr", ...))
  if (length(absent) > 0) stop("Run install.packages(", deparse1(absent), ") first.", call. = FALSE)
}

# The parts of a script that the command line names, or all of them.
run_parts <- function(parts) {
  chosen <- commandArgs(trailingOnly = TRUE)
  if (!all(chosen %in% names(parts))) stop("The parts are: ", toString(names(parts)), call. = FALSE)
  cat("Instruction set:", ptcate_info()$instruction_set, "; threads:", threads, "\n")
  invisible(lapply(if (length(chosen) > 0) parts[chosen] else parts, function(part) part()))
}

suite_tasks <- function() {
  folder <- file.path(Sys.getenv("PTCATE_DATA"), "suite")
  if (!dir.exists(folder)) stop("Set PTCATE_DATA to the folder that holds suite/.", call. = FALSE)
  peers <- read.csv(file.path(folder, "peers.csv"))
  lapply(setNames(seq_len(nrow(peers)), peers$task), function(i) {
    data <- read.csv(file.path(folder, paste0(peers$task[i], ".csv.gz")), stringsAsFactors = TRUE)
    list(
      x = data[setdiff(names(data), c("w", "y", "tau", "split"))], w = data$w, y = data$y,
      tau = data$tau, train = data$split == "train", cost = peers$cost[i]
    )
  })
}

read_study <- function(name) {
  path <- file.path(Sys.getenv("PTCATE_DATA"), "studies", paste0(name, ".csv.gz"))
  if (!file.exists(path)) stop("Set PTCATE_DATA to the folder that holds studies/.", call. = FALSE)
  read.csv(path, stringsAsFactors = TRUE)
}

# One e-mail against none, split in half at random.
hillstrom_task <- function(email, seed) {
  data <- hillstrom()
  data <- data[data$segment %in% c("No E-Mail", email), ]
  list(
    x = data[1:8], w = as.integer(data$segment == email), y = data$visit,
    train = withr::with_seed(seed, sample(nrow(data)) <= nrow(data) / 2), cost = 0
  )
}

fit_ptcate <- function(task, seed = 1, cost = task$cost, ...) {
  train <- task$train
  suppressWarnings(
    ptcate(
      task$x[train, ], task$y[train], task$w[train],
      cost = cost, seed = seed, threads = threads, ...
    ),
    classes = "ptcate_warning_overlap"
  )
}

fit_grf <- function(task, seed = 1, ...) {
  train <- task$train
  grf::causal_forest(
    dummy_matrix(task)[train, ], task$y[train], task$w[train],
    num.threads = threads, seed = seed, ...
  )
}

dummy_matrix <- function(task) {
  model.matrix(~ . - 1, task$x)
}

# Each returns the test rows' effects and the seconds to fit and to predict, and a function that
# gives their 95% `limits`.
run_ptcate <- function(task, ...) {
  fit <- timed(fit_ptcate(task, ...))
  test <- task$x[!task$train, ]
  effect <- timed(suppressWarnings(predict(fit$value, test)))
  list(
    effect = effect$value, fit = fit$seconds, predict = effect$seconds, model = fit$value,
    limits = function() suppressWarnings(predict(fit$value, test, interval = "confidence"))
  )
}

run_grf <- function(task, ...) {
  fit <- timed(fit_grf(task, ...))
  test <- dummy_matrix(task)[!task$train, ]
  effect <- timed(predict(fit$value, test, num.threads = threads)$predictions)
  limits <- function() {
    own <- predict(fit$value, test, num.threads = threads, estimate.variance = TRUE)
    margin <- qnorm(0.975) * sqrt(own$variance.estimates)
    list(conf_low = own$predictions - margin, conf_high = own$predictions + margin)
  }
  list(
    effect = effect$value, fit = fit$seconds, predict = effect$seconds, model = fit$value,
    limits = limits
  )
}

# 200 trees, with a BART propensity as a covariate. One chain keeps 500 draws after 250.
run_bart <- function(task, seed = 1) {
  x <- dummy_matrix(task)
  train <- task$train
  draws <- function(x, y, test, ...) {
    dbarts::bart(x, y, test, nskip = 250, verbose = FALSE, keeptrainfits = FALSE, ...)$yhat.test
  }
  withr::local_seed(seed)
  chance <- draws(x[train, ], task$w[train], x, ntree = 50, ndpost = 100)
  x <- cbind(x, chance = colMeans(pnorm(chance)))
  test <- x[!train, ]
  means <- draws(
    cbind(x, w = task$w)[train, ], task$y[train], rbind(cbind(test, w = 1), cbind(test, w = 0)),
    ntree = 200, ndpost = 500
  )
  if (all(task$y %in% 0:1)) means <- pnorm(means)
  effects <- means[, seq_len(nrow(test))] - means[, -seq_len(nrow(test))]
  ends <- apply(effects, 2, quantile, c(0.025, 0.975))
  list(
    effect = colMeans(effects),
    limits = function() list(conf_low = ends[1, ], conf_high = ends[2, ])
  )
}

# The score is the width plus 40 times any miss.
interval_scores <- function(limits, tau) {
  miss <- pmax(limits$conf_low - tau, tau - limits$conf_high, 0)
  width <- limits$conf_high - limits$conf_low
  c(covered = mean(miss == 0), interval_score = mean(width + 40 * miss))
}

regret_of <- function(treats, task) {
  net <- task$tau[!task$train] - task$cost
  oracle <- mean(pmax(net, 0))
  (oracle - mean(treats * net)) / (oracle - max(0, mean(net)))
}

score <- function(effect, task) {
  tau <- task$tau[!task$train]
  c(pehe = mean((effect - tau)^2) / var(tau), regret = regret_of(effect > task$cost, task))
}

repetitions <- as.integer(Sys.getenv("PTCATE_REPETITIONS", "400"))

# The mean of `once(seed)` over seeded repetitions, one per core.
rates_of <- function(repetitions, once) {
  runs <- parallel::mclapply(seq_len(repetitions), mc.cores = threads, function(seed) {
    suppressMessages(suppressWarnings(withr::with_seed(seed, once(seed))))
  })
  failed <- Filter(function(run) inherits(run, "try-error"), runs)
  if (length(failed) > 0) stop(failed[[1]], call. = FALSE)
  rowMeans(do.call(cbind, runs), na.rm = TRUE)
}

covers <- function(table, truth) {
  table$conf_low - 1e-12 <= truth & truth <= table$conf_high + 1e-12
}

covers_gain <- function(values, truth) {
  rule <- values[values$selected, ]
  covers(list(conf_low = rule$gain_conf_low, conf_high = rule$gain_conf_high), truth)
}

geometric_mean <- function(values) {
  exp(mean(log(values)))
}

ratios_by <- function(results, group) {
  ratios <- lapply(split(results, group), function(part) {
    data.frame(
      pehe_ratio = geometric_mean(part$pehe / part$grf_pehe),
      regret_ratio = geometric_mean((part$regret + 0.01) / (part$grf_regret + 0.01)),
      speed_up = sum(part$grf_fit_s) / sum(part$fit_s),
      least_speed_up = min(part$grf_fit_s / part$fit_s)
    )
  })
  cbind(group = names(ratios), do.call(rbind, ratios))
}
