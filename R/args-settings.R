# Turns the arguments of ptcate() into the settings that the core takes.

propensity_kinds <- function() {
  c("auto", "mlp", "linear", external_kinds)
}

choose_learners <- function(effect_model, outcome_model, propensity, nuisances) {
  kinds <- propensity_kinds()
  is_columns <- is.character(propensity) && !all(propensity %in% kinds)
  is_by_arm <- rlang::is_bare_list(propensity) || is.data.frame(propensity)
  is_known <- is.numeric(propensity) || is_columns || is_by_arm
  supplied <- network_learner("supplied")
  learners <- list(
    effect = as_learner(effect_model, "effect_model", c("mlp", "linear", "tree", "points")),
    outcome = as_learner(
      outcome_model, "outcome_model", c("auto", "mlp", "tarnet", "linear", external_kinds)
    ),
    propensity = if (is_known) supplied else as_learner(propensity, "propensity", kinds),
    known_propensity = if (is_known) propensity
  )
  if (!is.null(nuisances)) {
    if (learners$outcome$kind != "auto" || !learners$propensity$kind %in% c("auto", "supplied")) {
      fail(
        "argument", "`nuisances` replaces the learners in `outcome_model` and `propensity`.",
        "Give either the predictions or the learners."
      )
    }
    learners$outcome <- learners$propensity <- supplied
  }
  learners
}

core_learner <- function(learner) {
  if (is_external(learner)) network_learner("supplied") else learner
}

# A fold's rule may not follow a user's own outcome predictions, which can have seen the fold, so
# the default learner proposes its effects.
outcome_learner <- function(learner, pseudo_outcome, folds) {
  is_plugged_in <- learner$kind == "supplied" && pseudo_outcome %in% c("auto", "PI", "RA")
  if (is_plugged_in && folds > 1) network_learner("auto") else core_learner(learner)
}

fit_settings <- function(learners, gamma, pseudo_outcome, folds, maximize, seed, control) {
  if (!inherits(control, "ptcate_control")) {
    fail_argument("control", "a `ptcate_control()`", control)
  }
  control <- do.call(ptcate_control, unclass(control))
  if (!is_numbers(gamma) || !length(gamma) %in% 1:200 || any(gamma < 0 | gamma > 1)) {
    fail_argument("gamma", "1 to 200 numbers within [0, 1]", gamma)
  }
  check_choice(pseudo_outcome, "pseudo_outcome", c("auto", pseudo_outcome_types))
  check_count(folds, "folds", most = limits$folds)
  check_flag(maximize, "maximize")
  seed <- seed %||% sample.int(.Machine$integer.max, 1)
  check_seed(seed)
  path <- sort(unique(c(0, gamma)))
  list(
    outcome_model = outcome_learner(learners$outcome, pseudo_outcome, folds),
    propensity_model = core_learner(learners$propensity),
    effect_model = learners$effect, alpha_model = control$alpha_model,
    pseudo_outcome = pseudo_outcome,
    gamma = path, fixed_gamma = if (length(unique(gamma)) == 1) length(path) - 1L,
    alpha_floor = control$alpha_floor, scale = if (is.numeric(control$scale)) control$scale else 0,
    iterations = control$iterations, squash = control$tanh_margin,
    reweight = control$inverse_alpha_weights,
    needs_alpha = TRUE, is_known = !is.null(learners$known_propensity),
    asked_clip = control$propensity_clip, clip = 0, max_rows = control$max_rows,
    folds = as.integer(folds), repeats = if (is.numeric(control$repeats)) control$repeats,
    direction = if (maximize) 1 else -1, seed = as.integer(seed)
  )
}
