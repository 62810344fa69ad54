#' gtisp: sparse generalized linear models with grouped predictors
#'
#' Selects variables, or groups of them, with nonconvex penalties that keep
#' models small when predictors are many and correlated. The algorithm is the
#' thresholding-based iterative selection procedure (TISP) of She (2012). The
#' interface follows glmnet's.
#'
#' @section Where to start:
#' * [cv.gtisp()] fits and tunes a model in one call.
#' * [gtisp()] fits one path.
#' * [coef.gtisp()] and [predict.gtisp()] read either, and [gtisp-models] says
#'   how to ask for a panel of a given size.
#' * [gtisp_screen()] reduces many columns to a few candidates.
#' * [gtisp_nested()] estimates the error of the whole pipeline, and
#'   [gtisp_boot()] the stability of what it selects.
#' * [gtisp_stability()] selects with a bound on the false selections, and
#'   [gtisp_table()] lists a model's variables for a paper.
#' * [gtisp_panel()] makes the panel that a lab can run, and
#'   [gtisp_recalibrate()] carries it to another cohort.
#' * [gtisp_validate()] judges a model on a new cohort, and
#'   [gtisp_alternatives()] lists what could stand in for its variables.
#' * [gtisp_spectrum()] finds the frequencies in a time series.
#' * [gtisp-tidymodels], [gtisp-mlr3] and [gtisp_caret()] serve those
#'   frameworks.
#' * [gtisp-data] says how data are read, and [gtisp-disk] covers those that are
#'   larger than memory. [gtisp-tuning] says how a model is chosen.
#' * [gtisp-penalties] states the objective, [gtisp_threshold()] draws its
#'   rules, and [gtisp-limits] gives the limits on size.
#'
#' @section Threads and interrupts:
#' At most two threads are used, unless `options(gtisp.threads = )` or
#' [gtisp_control()] asks for more. Results do not depend on the number. Any
#' fit can be interrupted, and obeys [setTimeLimit()].
#'
#' @section Conditions:
#' Errors have class `gtisp_error`; those caused by the input also have class
#' `gtisp_input_error`. Warnings have class `gtisp_warning` and one that names
#' the cause, such as `gtisp_separation_warning` or
#' `gtisp_convergence_warning`.
#'
#' @references She, Y. (2012). An iterative algorithm for fitting nonconvex
#'   penalized generalized linear models with grouped predictors.
#'   *Computational Statistics & Data Analysis*, 56, 2976-2990.
#' @importClassesFrom Matrix dgCMatrix
#' @importFrom stats coef confint predict
#' @aliases NULL gtisp-package
"_PACKAGE"

#' The objective and its penalties
#'
#' What [gtisp()] minimizes, and what holds at the solutions that it returns.
#'
#' @section The objective:
#' Let \eqn{Z} be `x` with each column centred and scaled to mean square 1,
#' using the weights and the divisor \eqn{n}. Let \eqn{b} be the coefficients
#' of \eqn{Z}, and \eqn{\|b_k\|}{|b_k|} the Euclidean norm of group \eqn{k},
#' taken over all classes or responses. With weights scaled to sum to \eqn{n},
#' the objective is
#' \deqn{F(b) = -\frac{\ell(b)}{n} + \sum_k P(\|b_k\|; \lambda v_k) +
#'   \frac{\eta}{2} \sum_{k: v_k > 0} \|b_k\|^2.}{F(b) = -loglik(b) / n +
#'   sum_k P(|b_k|; lambda v_k) + (eta / 2) sum_{k: v_k > 0} |b_k|^2.}
#' Here \eqn{\ell}{loglik} is the log-likelihood at dispersion 1, so that the
#' Gaussian loss is half the mean squared residual, and \eqn{v_k} is the
#' group's `penalty.factor`. `standardize` changes how \eqn{Z} is made. Without
#' an intercept the columns are not centred.
#'
#' @section Penalties:
#' Write \eqn{t} for a group's norm and \eqn{a} for
#' \eqn{\lambda v_k}{lambda v_k}.
#' \describe{
#'   \item{`"hardridge"`, `"hard"`, `"l0"`}{\eqn{a^2 / (2 (L + \eta))} for
#'     every nonzero group. The selected groups have a ridge fit, or at
#'     \eqn{\eta = 0} the maximum likelihood fit.}
#'   \item{`"lasso"`, `"enet"`}{\eqn{a t}. With \eqn{\eta = 0} and no groups
#'     this is glmnet's lasso at the same lambda. Unlike glmnet's `alpha`,
#'     \eqn{\eta} stays fixed along the path.}
#'   \item{`"ridge"`}{\eqn{\lambda t^2 / 2}, which selects nothing.}
#'   \item{`"mcp"`}{\eqn{a t - t^2 / (2 \gamma)} up to \eqn{t = \gamma a}, and
#'     constant from there. It needs \eqn{\gamma > \min(1, 1 / L)}{gamma >
#'     min(1, 1 / L)}.}
#'   \item{`"scad"`}{Its slope is \eqn{a} up to \eqn{t = a}, and falls linearly
#'     to 0 at \eqn{t = \gamma a}. Its bound on \eqn{\gamma} is 1 higher.}
#'   \item{`"lp"`}{The rule for a multiple of \eqn{t^q}, where \eqn{q} is
#'     `power`. The multiple is set so that a group enters at \eqn{a}.}
#' }
#' For every selecting penalty, a zero group enters when the norm of its
#' gradient passes \eqn{a}. So they all share one `lambda.max`.
#'
#' @section Solutions:
#' Each penalty has a thresholding rule \eqn{\Theta}, which shrinks a group's
#' norm and keeps its direction. With \eqn{g} the gradient of
#' \eqn{\ell / n}{loglik / n}, a solution is a fixed point of
#' \deqn{b \leftarrow \Theta(b + g / L).}{b <- Theta(b + g / L).}
#' \eqn{L} bounds the curvature of the loss, and is the fit's `lipschitz`. It
#' is part of the model for hard, hard-ridge and lp. For the others it only
#' sets the step.
#'
#' Every solution is checked against this equation over all groups; see the
#' fit's `residual` and `converged`. For hard-ridge it says that zero groups
#' have \eqn{\|g_k\| \le a}{|g_k| <= a}, while the others have
#' \eqn{g_k = \eta b_k} and
#' \eqn{\|b_k\| \ge a / (L + \eta)}{|b_k| >= a / (L + eta)}.
#'
#' A nonconvex penalty has many fixed points, and `start` decides which is
#' found. The zero start does well when predictors are strongly correlated, and
#' the warm start when effects differ widely in size. [cv.gtisp()] has
#' candidates of both kinds.
#'
#' @section The default grid:
#' The grid is geometric, except for the hard and hard-ridge penalties, whose
#' lambdas are placed where the model changes. A ridge path starts at 1,000
#' times `lambda.max`, divided for Gaussian responses by their standard
#' deviation. `lambda.min.ratio` is `1e-5` for hard and hard-ridge. Otherwise it
#' is 0.01 with fewer observations than columns, and `1e-4` with more.
#'
#' A penalty factor of at most `1e-5` times the median factor (or 1, if that is
#' less) counts as 0. Groups whose factors are under a tenth of that do not
#' count in setting the lower end of the grid, which then reaches further.
#'
#' @section Where a path ends:
#' A fit's `end` gives the reason:
#' * `"complete"`: at the last lambda.
#' * `"dfmax"`: at that cap. Without one, the default grid of a hard or
#'   hard-ridge path ends at 100 penalized groups.
#' * `"columns"`: that grid also ends before the columns pass 0.8 times the
#'   number of observations, unless you give `dfmax`.
#' * `"crowded"`: from the zero start, that grid ends where the first step
#'   admits over three times the cap, and over 128 groups. This happens among
#'   strongly correlated columns, where nearly all of those groups would be shed
#'   again. A warm start has no such end.
#' * `"saturated"`: nothing is left to explain.
#' * `"separated"`: all the outcomes are separated.
#'
#' @section Separation:
#' Without a ridge, a column that marks rows of one outcome only has no finite
#' estimate: a marker seen in one class, or a level with no events. Its
#' coefficient is then large and arbitrary, and one warning names the first such
#' columns. The path goes on, and ends only if all the outcomes are separated.
#' The fit lists the penalized ones in `separating`, and the others in
#' `separating.free`.
#'
#' @section Your own rule:
#' `penalty` may be a function; [gtisp_threshold()] says what it must satisfy.
#'
#' @examples
#' # The three variables that each penalty takes first
#' x <- as.matrix(mtcars[-1])
#' y <- mtcars$mpg
#' sapply(c("hardridge", "lasso", "mcp"), function(penalty) {
#'   coef(gtisp(x, y, penalty = penalty), size = 3)[, 1]
#' })
#'
#' # Ridge for the first two columns, selection for the rest
#' penalty <- rep(c("ridge", "lasso"), c(2, 8))
#' coef(gtisp(x, y, penalty = penalty, lambda = 1))
#' @name gtisp-penalties
NULL
