# Value labels, as haven reads them from SPSS, Stata and SAS.

# SPSS files also declare their own missing codes.
label_meaning <- function(values) {
  meaning <- attributes(values)[names(attributes(values)) %in% c("labels", "na_values", "na_range")]
  meaning$labels <- meaning[["labels"]] %||% rlang::set_names(vector(typeof(values)), character())
  meaning
}

has_missing_codes <- function(meaning) {
  length(c(meaning[["na_values"]], meaning[["na_range"]])) > 0
}

unlabel <- function(values, declared = attributes(values)) {
  plain <- as.vector(unclass(values))
  range <- declared[["na_range"]]
  plain[plain %in% declared[["na_values"]]] <- NA
  if (!is.null(range)) plain[which(plain >= range[1] & plain <= range[2])] <- NA
  plain
}

# A labelled column with NA for its missing codes.
with_gaps <- function(values) {
  is_labelled <- inherits(values, "haven_labelled")
  if (is_labelled) `attributes<-`(unlabel(values), attributes(values)) else values
}

# The labels of the codes that occur, in the codes' order.
used_labels <- function(values) {
  labels <- if (inherits(values, "haven_labelled")) attr(values, "labels", exact = TRUE)
  if (length(labels) > 0) sort(labels[!is.na(labels) & labels %in% unlabel(values)])
}

# The labels as a factor, in which a stray code stands for itself. NULL where more are unlabelled,
# as in a measurement with a few special codes, unless the column `is_category` anyway.
labelled_factor <- function(values, is_category = FALSE) {
  labels <- used_labels(values)
  if (is.null(labels)) {
    return(NULL)
  }
  plain <- unlabel(values)
  codes <- sort(unique(plain))
  strays <- length(codes) - length(labels)
  is_nearly_whole <- length(labels) > 1 && strays <= max(1, length(labels) / 4)
  if (is_category || strays == 0 || is_nearly_whole) {
    text <- names(labels)[match(codes, labels)]
    factor(plain, codes, ifelse(is.na(text), as.character(codes), text))
  }
}

# Each row by its label, or by its code where only that is among `levels`.
labels_or_codes <- function(values, levels) {
  if (!inherits(values, "haven_labelled")) {
    return(values)
  }
  codes <- number_text(unlabel(values))
  text <- as.character(labelled_factor(values, is_category = TRUE) %||% codes)
  is_coded <- is.na(match_levels(as_utf8(text), levels)) & codes %in% levels
  replace(text, is_coded, codes[is_coded])
}

# A label decides where training knew it, and else the code.
with_trained_labels <- function(values, meaning) {
  labels <- meaning$labels
  own <- used_labels(values)
  codes <- unwrap(values)
  if (is_text(codes) && is.null(own)) {
    text <- clean_text(as.character(codes))
    known <- match_levels(text, as_utf8(names(labels)))
    if (anyNA(known[!is.na(text)]) && !is.character(labels)) {
      return(values)
    }
    codes <- if (is.character(labels)) ifelse(is.na(known), text, labels[known]) else labels[known]
  } else if (!is.null(own)) {
    known <- match_levels(as_utf8(names(own)), as_utf8(names(labels)))
    trained <- labels[known[match(codes, own)]]
    codes[!is.na(trained)] <- trained[!is.na(trained)]
    # A new answer must not take the name of an old one with its code.
    if (!all(is.na(known))) labels <- c(labels[!labels %in% own[is.na(known)]], own[is.na(known)])
  }
  structure(unlabel(codes, meaning), labels = labels, class = "haven_labelled")
}

non_answers <- paste0(
  "refus|declin.* to|n.?t know|not know|unknown|not sure|no answer|not answer|no response|",
  "missing|not applic|inapplic|not asked|prefer not|skipped|^(dk|na|n/a|iap)$"
)

# For a labelled column that is used as a number.
check_answer_codes <- function(values, name) {
  labels <- used_labels(values)
  if (!is.numeric(labels)) {
    return(invisible())
  }
  codes <- unique(unlabel(values))
  is_sentinel <- function(code) grepl("^(-[0-9]+|9*[789])$", code)
  ordinary <- codes[!is.na(codes) & !is_sentinel(codes)]
  is_apart <- length(ordinary) > 1 & is_sentinel(labels) &
    (labels > max(ordinary, -Inf) + 3 | labels < min(ordinary, Inf) - 3)
  suspects <- labels[grepl(non_answers, fold_text(as_utf8(names(labels)))) | is_apart]
  if (length(suspects) > 0) {
    caution(
      "codes",
      paste0(
        ticked(name), " has codes that seem to be no answer, but count as numbers: ",
        listed(paste(quoted(names(suspects)), "=", suspects)), "."
      ),
      "Set them to `NA`, or declare them in `na_values` of `haven::labelled_spss()`."
    )
  }
}

# The lowest and the highest answer of a labelled outcome, if both have labels.
outcome_ends <- function(values) {
  labels <- used_labels(values)
  if (is.numeric(labels) && length(labels) > 1) {
    ends <- labels[match(range(unlabel(values), na.rm = TRUE), labels)]
    if (!anyNA(ends)) ends
  }
}

outcome_ends_line <- function(outcome) {
  ends <- outcome[["ends"]]
  if (!is.null(ends)) {
    shown <- paste0(quoted(names(ends)), " (", ends, ")")
    paste0("In ", outcome$name, ", ", shown[2], " counts as higher than ", shown[1], ".")
  }
}
