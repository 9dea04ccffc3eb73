# Reads the treatment, and decides which arm is which.

# Returns the arm of each row (from 0, or NA), which rows have none, and the arms' labels.
read_treatment <- function(values, arms, name) {
  treatment <- as_categories(values, name)
  is_guessed <- is.null(arms) && is.character(values)
  is_unordered <- is.null(arms) && is.factor(values)
  if (is.null(arms)) {
    arms <- default_arms(treatment, name)
  } else {
    arms <- as_utf8(number_text(control_first(arms)))
    if (inherits(values, "haven_labelled")) {
      treatment <- as_categories(labels_or_codes(values, arms), name)
    }
    spelt <- match_levels(treatment$levels, arms)
    found <- spelt[!is.na(spelt)]
    treatment$usual[match(treatment$levels, treatment$usual)[!is.na(spelt)]] <- arms[found]
    treatment$levels[!is.na(spelt)] <- arms[found]
    check_near_arms(treatment$levels, arms, name)
  }
  arm <- match(treatment$levels, arms)[treatment$codes] - 1L
  list(
    arm = arm, arms = arms, is_guessed = is_guessed, levels = treatment$usual,
    is_missing = is.na(treatment$codes),
    is_alphabetical = is_unordered && is_alphabetical_order(arms)
  )
}

# Arms go by their names where these say which is which, and else by position.
control_first <- function(arms) {
  names <- fold_text(rlang::names2(arms))
  is_control <- names %in% c("control", "ctrl", "untreated", "reference")
  is_treated <- names %in% c("treated", "treatment", "treat", "trt")
  if (sum(is_control) > 1 || all(is_treated)) {
    fail(
      "argument", paste0("`arms` has the names ", listed(quoted(names(arms))), "."),
      "Write `arms = c(control = , treated = )`."
    )
  }
  unname(arms[order(is_treated - is_control)])
}

default_arms <- function(treatment, name) {
  count <- length(treatment$levels)
  if (count == 2) {
    check_near_arms(treatment$levels, treatment$levels[1], name)
    return(treatment$usual)
  }
  remedy <- if (count < 2) {
    "An effect needs both treated and control rows."
  } else if (anyDuplicated(fold_text(treatment$levels))) {
    "Some differ only in case or surrounding space. Merge them with `trimws()` and `tolower()`."
  } else if (count > 12) {
    "Give a continuous amount as `dose`, in place of `treatment`. Or choose up to 20 `arms`."
  } else {
    paste0(
      "Name those to compare with `arms`, the control first",
      if (count > 4 && are_codes(treatment$usual)) ", or give an amount as `dose`", "."
    )
  }
  shown <- if (count > 0) paste0(": ", listed(quoted(treatment$usual)))
  fail(
    "data", paste0("The treatment ", ticked(name), " has ", counted(count, "arm"), shown, "."),
    remedy
  )
}

check_near_arms <- function(levels, arms, name) {
  near <- setdiff(levels[fold_text(levels) %in% fold_text(arms)], arms)
  if (length(near) > 0) {
    fail(
      "data",
      paste0(
        "The treatment ", ticked(name),
        " has labels that differ from an arm only in case or surrounding space: ",
        listed(quoted(near)), "."
      ),
      paste0("Spell them as ", listed(quoted(arms)), ".")
    )
  }
}

# The places of `labels` among `arms`. A number matches however it is written, and up to rounding.
match_arms <- function(labels, arms) {
  places <- match_levels(labels, arms)
  numbers <- suppressWarnings(lapply(list(labels = labels, arms = arms), as.double))
  for (at in if (is_numbers(numbers$arms)) which(is.na(places) & is.finite(numbers$labels))) {
    gaps <- abs(numbers$arms - numbers$labels[at])
    if (min(gaps) < 1e-9 * diff(range(numbers$arms))) places[at] <- which.min(gaps)
  }
  places
}

check_arms <- function(arms) {
  is_set <- is.atomic(arms) && length(arms) >= 2 && !anyNA(arms) && !anyDuplicated(arms)
  if (!is.null(arms) && !is_set) {
    fail_argument("arms", "two or more different values, the control first", arms)
  }
  check_limit(length(arms), "arms", "`arms` names %s arms", "Merge arms that are alike.")
}
