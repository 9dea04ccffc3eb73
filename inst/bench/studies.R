# Published studies, each figure beside its reference, which for censored times is Kaplan-Meier's.
# From the root, with PTCATE_DATA set to the folder that holds studies/:
#   Rscript inst/bench/studies.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages("survival")

# The verdict is not reported, so one split serves.
fit_study <- function(...) {
  ptcate(..., gamma = 0, seed = 1, threads = threads, control = ptcate_control(repeats = 1))
}

# `ours` and `reference` are text, or tables with `estimate` and `std_error`.
figure <- function(quantity, ours, reference) {
  as_text <- function(value) {
    if (!is.data.frame(value)) {
      return(as.character(value))
    }
    rounded <- function(values, digits) vapply(values, format, "", digits = digits, big.mark = ",")
    paste0(rounded(value$estimate, 3), " (", rounded(value$std_error, 2), ")")
  }
  data.frame(quantity, ptcate = as_text(ours), reference = as_text(reference))
}

# By estimand, a row per arm.
kaplan_meier <- function(time, status, arm, horizon) {
  curves <- survival::survfit(survival::Surv(time, status) ~ arm, data.frame(time, status, arm))
  means <- summary(curves, rmean = horizon)$table
  chances <- summary(curves, times = horizon)
  list(
    rmst = data.frame(estimate = means[, "rmean"], std_error = means[, "se(rmean)"]),
    survival = data.frame(estimate = chances$surv, std_error = chances$std.err)
  )
}

# The mean outcome if everyone got each arm.
arm_figures <- function(fit, quantity, reference, outcome = NULL) {
  values <- policy_value(fit, outcome = outcome)
  values <- values[c(which(values$rule == "none"), which(values$rule == "all")), ]
  ours <- data.frame(estimate = values$value, std_error = values$std_error)
  `rownames<-`(figure(paste0(quantity, ", arm ", fit$arms), ours, reference), NULL)
}

# Job Corps by two-stage least squares. `covariates` include the instrument.
two_stages <- function(data, covariates) {
  slope <- function(outcome) coef(lm(reformulate(covariates, outcome), data))[["assignment"]]
  paste(signif(slope("earny4") / slope("trainy1"), 3), "by two-stage least squares")
}

slope_figures <- function(fit, term, reference) {
  screen <- moderators(fit)
  own <- screen[screen$term == term, ]
  rbind(
    figure(paste("slope in", term), own, reference),
    figure(
      c("its p-value", "adjusted for every covariate", "p-value of calibration()"),
      signif(c(own$p_value, own$p_adjusted, attr(calibration(fit), "test")$p_value), 2), ""
    )
  )
}

studies <- list(
  lalonde = function() {
    data <- read_study("lalonde")
    data$nsw <- data$sample == "nsw"
    model <- re78 ~ age + educ + black + hisp + marr + nodegree + re74 + re75
    against_survey <- function(arm) {
      average_effect(fit_study(model, data[!data$nsw | data$treat == arm, ], "nsw"), "treated")
    }
    experiment <- fit_study(model, data[data$nsw, ], "treat")
    rbind(
      figure("experiment", average_effect(experiment), "1,794 (671)"),
      figure("treated against the survey", against_survey(1), "1,794 (671)"),
      figure("untreated against the survey", against_survey(0), "0")
    )
  },
  actg175 = function() {
    data <- read_study("actg175")
    data <- data[setdiff(names(data), c("treat", "offtrt", "cd496", "r", "cd820", "cens", "days"))]
    fit <- fit_study(cd420 ~ ., data, "arms", arms = 0:3, propensity = setNames(rep(0.25, 4), 0:3))
    pair <- fit_study(cd420 ~ ., data[data$arms %in% 1:2, ], "arms", propensity = 0.5)
    rbind(
      figure(paste("arm", 1:3), average_effect(fit), paste(c(70.9, 36.5, "42.0"), "(about 7)")),
      slope_figures(pair, "age", "-2.83 (0.85), arm 2 against 1")
    )
  },
  actg175_days = function() {
    data <- read_study("actg175")
    data <- data[setdiff(names(data), c("treat", "offtrt", "cd496", "r", "cd820", "cd420"))]
    # Like Kaplan-Meier, this uses the arms' real sizes. The design's 0.25 would overweight arm 3.
    fit <- fit_study(survival::Surv(days, cens) ~ ., data, "arms", arms = 0:3, horizon = 900)
    arm_figures(fit, "mean days to 900", kaplan_meier(data$days, data$cens, data$arms, 900)$rmst)
  },
  colon = function() {
    data <- survival::colon[survival::colon$etype == 2, ]
    reference <- kaplan_meier(data$time, data$status, data$rx, 1825)
    figures <- function(estimand, quantity) {
      fit <- fit_study(
        survival::Surv(time, status) ~
          sex + age + obstruct + perfor + adhere + nodes + differ + extent + surg,
        data, "rx",
        arms = levels(data$rx), horizon = 1825, estimand = estimand
      )
      arm_figures(fit, quantity, reference[[estimand]])
    }
    rbind(figures("rmst", "mean days to 1,825"), figures("survival", "five-year survival"))
  },
  star = function() {
    fit <- fit_study(
      mathk ~ gender + ethnicity + birth + lunchk + schoolk + factor(schoolidk), read_study("star"),
      "stark",
      arms = c("regular", "small", "regular+aide"), clusters = "schoolidk"
    )
    figure(c("small class", "aide"), average_effect(fit), c("8.9 (2.6)", "0.3 (2.5)"))
  },
  schools = function() {
    fit <- fit_study(
      outcome.test.score ~ ., read_study("schools"), "treatment",
      clusters = "school", propensity = 0.5
    )
    rbind(
      figure("average effect", average_effect(fit), "4.33 (0.58)"),
      slope_figures(fit, "financial.autonomy.index", "-0.032 (0.013)")
    )
  },
  nhefs = function() {
    data <- read_study("nhefs")
    figure(
      "weight gain", average_effect(fit_study(wt82_71 ~ . - death, data, "qsmk")), "about 3.5 (0.5)"
    )
  },
  pension = function() {
    fit <- fit_study(net_tfa ~ . - p401, read_study("pension"), "e401")
    groups <- average_effect(fit, by = ~inc)
    rbind(
      figure("average effect", average_effect(fit), "about 8,000 (1,200)"),
      figure(paste("income", groups$group), groups, "rises with income"),
      figure("p-value that these differ", signif(attr(groups, "test")$p_value, 2), "")
    )
  },
  pension_confounding = function() {
    fit <- fit_study(net_tfa ~ . - p401, read_study("pension"), "e401")
    own <- sensitivity(fit, benchmark = ~inc)[1, ]
    shares <- own[c("robustness", "robustness_conf", "strength_outcome", "strength_treatment")]
    figure(
      c("robustness", "of its interval", "income on the outcome", "income on the treatment"),
      sprintf("%.1f%%", 100 * unlist(shares)),
      c("6.1% to 6.2%", "4.5% to 4.7%", "about 13%", "about 13%")
    )
  },
  instruments = function() {
    compliers <- function(formula, data, treatment, instrument) {
      average_effect(fit_study(formula, data, !!treatment, instrument = !!instrument))
    }
    jobcorps <- read_study("jobcorps")
    offer <- fit_study(earny4 ~ 1, jobcorps, "trainy1", instrument = "assignment")
    covariates <- setdiff(names(jobcorps), c("earny2", "earny3", "earny4", "trainy1"))
    rbind(
      figure(
        "pension", compliers(net_tfa ~ ., read_study("pension"), "p401", "e401"),
        "11,800 to 12,800 (1,600 to 1,900)"
      ),
      figure("Job Corps, the offer", average_effect(offer, "assignment"), "16.1 (4.1)"),
      figure("Job Corps, compliers", average_effect(offer), "47 (12)"),
      figure(
        "the same with covariates",
        compliers(earny4 ~ . - earny2 - earny3, jobcorps, "trainy1", "assignment"),
        two_stages(jobcorps, covariates)
      ),
      figure(
        "vitamin A",
        compliers(survived ~ 1, read_study("vitamin_a"), "vitaminA_received", "vitaminA_assigned"),
        "0.0032 (0.0012)"
      )
    )
  },
  prostate = function() {
    data <- read_study("prostate")
    data$cause <- relevel(data$cause, "alive")
    figures <- function(formula, label) {
      fit <- fit_study(formula, data, "rx", horizon = 36, cause = "prostate")
      rbind(
        arm_figures(fit, paste0("prostate cancer", label), c("0.241", "0.134")),
        arm_figures(fit, paste0("vascular", label), c("0.177", "0.248"), outcome = "vascular")
      )
    }
    rbind(
      figures(survival::Surv(survtime, cause) ~ 1, ""),
      figures(survival::Surv(survtime, cause) ~ . - cens, ", adjusted")
    )
  },
  thornton = function() {
    data <- subset(read_study("thornton"), !is.na(got + tinc + villnum))
    fit <- function(...) fit_study(got ~ distvct + age, data, dose = tinc, clusters = villnum, ...)
    spent <- summary(fit(budget = 0.5))
    rbind(
      arm_figures(
        fit(doses = c(0, 0.2, 1, 2, 2.8)), "collected",
        c("0.34", "0.64", "0.79", "0.87", "no more")
      ),
      figure(
        "gain over the best lottery, at a budget of 0.5",
        data.frame(estimate = spent$gain$gain, std_error = spent$gain$std_error), "at least 0"
      )
    )
  },
  nhefs_dose = function() {
    data <- subset(read_study("nhefs_dose"), smokeintensity <= 25)
    fit <- fit_study(
      wt82_71 ~ . - qsmk - death, data,
      dose = smkintensity82_71, doses = c(0, -20, -10, -5, 5, 10, 20)
    )
    curve <- average_effect(fit)
    figure(
      paste("a change of", curve$dose, "against none"), curve,
      round(-0.109 * curve$dose + 0.0027 * curve$dose^2, 2)
    )
  },
  rhc = function() {
    fit <- fit_study(survival ~ ., read_study("rhc"), "RHC")
    gaps <- balance(fit)
    rbind(
      figure("difference in survival", average_effect(fit), "about -0.05"),
      figure("ratio of survival", average_effect(fit, scale = "ratio"), "below 1"),
      figure(
        paste("largest standardised difference", c("before", "after")),
        round(c(max(abs(gaps$before)), max(abs(gaps$after))), 3),
        c("0.50", "0.06 by logistic weighting")
      )
    )
  }
)

run_parts(Map(studies, names(studies), f = function(study, name) {
  function() show_table(name, suppressMessages(suppressWarnings(study())))
}))
