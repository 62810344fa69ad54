# Every target installs what it needs, apart from Rust, air and micromamba.
# Results go to out/.

# One cargo folder and one profile for all targets, so that the dependencies
# are compiled once.
export CARGO_TARGET_DIR ?= $(CURDIR)/src/rust/target
export PATH := $(PATH):$(or $(CARGO_HOME),$(HOME)/.cargo)/bin

# R CMD sets the variables by which extendr finds R, as it does in an install.
CARGO = cd src/rust && R CMD cargo
WORKSPACE = --workspace --release --locked $$(sh ../../tools/rust-features.sh)
CORE_CHECKS = $(foreach check,debug-assertions overflow-checks,\
	--config profile.release.package.gtisp-core.$(check)=true)

.NOTPARALLEL:
.PHONY: help demo install test lint rust-test check test-current \
	test-bare test-targets test-readme format docs site dist check-dist bench studies clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-13s %s\n", $$1, $$2 }' Makefile

demo: setup-demo install ## Select leukemia genes; plots go to out/demo/
	rm -rf out/demo && mkdir -p out/demo
	Rscript -e 'png("out/demo/plot-%d.png", 1200, 800, res = 144)' \
		-e 'source("demo/leukemia.R")'
	@echo "Plots:" out/demo/*.png

install: setup-install ## Install the package in R's library
	R CMD INSTALL --clean .

# Most steps of the check use one core, so the others run beside it.
test: setup-test ## All of lint, rust-test and check
	mkdir -p out
	$(MAKE) lint rust-test > out/beside.log 2>&1 & beside=$$!; \
	sh tools/check.sh out/check; status=$$?; \
	wait $$beside || status=1; cat out/beside.log; exit $$status

lint: setup-lint ## rustfmt, cargo check, clippy, lintr and the layers of R/
	$(CARGO) fmt --all --check
	$(CARGO) check $(WORKSPACE)
	$(CARGO) clippy $(WORKSPACE) --all-targets -- -D warnings
	mkdir -p out/lint
	R CMD INSTALL --fake --no-docs --no-byte-compile -l out/lint .
	R_LIBS="out/lint:$$R_LIBS" Rscript tools/lint.R
	Rscript tools/layers.R

rust-test: setup-install ## The Rust tests, with overflow checks, at each width of the kernels
	for width in widest avx2 scalar; do \
		(cd src/rust && R CMD env GTISP_SIMD=$$width cargo test $(WORKSPACE) $(CORE_CHECKS)) || exit; \
	done

check: setup-test ## R CMD check --as-cran, with the testthat suite
	sh tools/check.sh out/check

test-current: ## R CMD check on R 4.5 with glmnet 5, tidymodels and mlr3 (needs micromamba)
	sh tools/check-conda.sh current

test-bare: ## The same with no suggested package but testthat
	sh tools/check-conda.sh bare

test-targets: setup-install ## The oldest Rust: the core's tests on emulated Arm, cargo check for macOS and Windows (needs micromamba)
	sh tools/check-targets.sh

test-readme: setup-demo ## Run the README's commands and code as written
	sh tools/check-readme.sh

format: ## Format the Rust and R code (needs air)
	cd src/rust && cargo fmt --all
	air format .

docs: setup-docs ## Regenerate NAMESPACE, man/ and the R wrappers
	Rscript -e 'roxygen2::roxygenise()'

site: setup-site install ## Build the pkgdown site in out/site/
	sh tools/site.sh

dist: setup-dist ## Make a source archive that installs offline
	sh tools/dist.sh

check-dist: dist ## Install that archive and the last commit, and try both
	sh tools/check-dist.sh

bench: setup-suggests install ## Time gtisp beside the installed peers (needs 2 GB of disk); PANEL= names a folder of real data
	Rscript inst/bench/run.R $(PANEL)
	Rscript tools/bench-figure.R

studies: setup-suggests install ## Rerun the studies; PANEL= names a folder of real data
	Rscript inst/studies/run-all.R
	Rscript inst/studies/real-data.R $(PANEL)
	$(if $(PANEL),Rscript inst/studies/real-data.R $(PANEL) disk)
	$(if $(PANEL),Rscript inst/studies/real-data.R $(PANEL) moving)
	Rscript tools/readme-figure.R

clean: ## Remove everything that the other targets made
	sh cleanup
	rm -rf out src/rust/target

setup-%:
	@sh tools/setup.sh $*
