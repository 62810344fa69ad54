# The thresholding rules and their penalties in plain R, for arguments t >= 0.

penalty_names <- c(
  "hardridge",
  "hard",
  "lasso",
  "enet",
  "ridge",
  "mcp",
  "scad",
  "lp"
)

# Takes the penalty arguments of gtisp(), with their documented defaults.
truth_rule <- function(
  penalty = "hardridge",
  eta = if (penalty %in% c("hardridge", "enet")) 0.01 else 0,
  gamma = if (penalty == "scad") 3.7 else 3,
  power = 0.5,
  ...
) {
  shape <- switch(penalty, hardridge = "hard", enet = "lasso", penalty)
  list(shape = shape, eta = eta, gamma = gamma, power = power)
}

# A ridge term turns the step L into L + eta, and t into L t / (L + eta).
truth_threshold <- function(rule, t, lambda, lipschitz) {
  u <- lipschitz * t
  a <- lipschitz + rule$eta
  gamma <- rule$gamma
  soft <- pmax(u - lambda, 0)
  unbiased <- u > gamma * lambda * a
  switch(
    rule$shape,
    hard = (u >= lambda) * u / a,
    lasso = soft / a,
    ridge = u / (a + lambda),
    mcp = ifelse(unbiased, u / a, soft / (a - 1 / gamma)),
    scad = {
      middle <- ((gamma - 1) * u - gamma * lambda) / ((gamma - 1) * a - 1)
      ifelse(unbiased, u / a, ifelse(u > lambda * (1 + a), middle, soft / a))
    },
    lp = truth_lp(u / a, lambda / a, rule$power)
  )
}

# theta + multiplier * theta^(power - 1) has its minimum, `cut`, at `smallest`.
truth_lp_constants <- function(cut, power) {
  smallest <- cut * (1 - power) / (2 - power)
  list(smallest = smallest, multiplier = smallest^(2 - power) / (1 - power))
}

# The larger root of theta + multiplier * theta^(power - 1) = t, by bisection.
truth_lp <- function(t, cut, power) {
  constants <- truth_lp_constants(cut, power)
  low <- constants$smallest + 0 * t
  high <- pmax(t, low)
  for (step in 1:55) {
    middle <- (low + high) / 2
    above <- which(middle + constants$multiplier * middle^(power - 1) > t)
    low <- replace(middle, above, low[above])
    high[above] <- middle[above]
  }
  (t > cut) * high
}

truth_penalty <- function(rule, t, lambda, lipschitz) {
  a <- lipschitz + rule$eta
  gamma <- rule$gamma
  capped <- pmin(t, gamma * lambda)
  selecting <- switch(
    rule$shape,
    hard = (t > 0) * lambda^2 / (2 * a),
    lasso = lambda * t,
    ridge = lambda * t^2 / 2,
    mcp = lambda * capped - capped^2 / (2 * gamma),
    scad = lambda * capped - pmax(capped - lambda, 0)^2 / (2 * (gamma - 1)),
    lp = a * truth_lp_penalty(t, lambda / a, rule$power)
  )
  selecting + rule$eta * t^2 / 2
}

# The integral of Theta^-1(u) - u from 0 to t.
truth_lp_penalty <- function(t, cut, power) {
  constants <- truth_lp_constants(cut, power)
  inner <- pmin(t, constants$smallest)
  outer <- constants$multiplier * (t^power - inner^power) / power
  cut * inner - inner^2 / 2 + outer
}

# The paper's L_Theta: how far the slope of Theta^-1 can fall below 1.
truth_concavity <- function(rule, lipschitz) {
  switch(
    rule$shape,
    lasso = ,
    ridge = 0,
    mcp = 1 / (rule$gamma * lipschitz),
    scad = 1 / ((rule$gamma - 1) * lipschitz),
    1
  )
}
