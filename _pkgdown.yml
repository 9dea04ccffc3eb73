template:
  bootstrap: 5

reference:
  - title: Learn a rule
    contents: [ptcate, update.ptcate, ptcate_limits, ptcate_control, learner_mlp, learner_tree, learner_ranger]
  - title: Ask whether targeting pays
    contents: [summary.ptcate, plot.ptcate, policy_value, gain_curve]
  - title: Read and apply the rule
    contents: [rule, as_sql, predict.ptcate, coef.ptcate, fitted.ptcate, tidy.ptcate]
  - title: Report a study
    contents: [average_effect, moderators, balance, sensitivity]
  - title: Check the model
    contents: [calibration, importance]
  - title: Methods and assumptions
    contents: [ptcate_learner, ptcate_inference, ptcate_censoring, ptcate_instruments, ptcate_doses, pseudo_outcomes]
  - title: Bring data
    contents: [ptcate_data, hillstrom, simulate_cate]
  - title: Store and scale
    contents: [slim, ptcate_format, ptcate_scale, ptcate_info]

articles:
  - title: Use
    navbar: ~
    contents: [ptcate, costs-and-budgets, doses, observational-study]
  - title: The paper
    navbar: The paper
    contents: [why-retarget, simulations, hillstrom]
