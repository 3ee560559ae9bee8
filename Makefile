# Everything builds in the release profile, so that HiGHS is compiled once.
SCDGEN := target/release/scdgen
export PATH := $(CURDIR)/.solvers/bin:$(CURDIR)/.venv/bin:$(PATH)

.PHONY: run build solvers tools check quick generate test test-rust test-python lint api wheel packages picture bench

run: build
	@$(SCDGEN) run cases/wine

build:
	@scripts/install-tools.sh build >&2
	@cargo build --release --locked

solvers:
	scripts/install-solvers.sh

# All that `lint`, `test` and `packages` would install.
tools: solvers
	for job in build runner test python lint wheel; do scripts/install-tools.sh $$job || exit; done

# ONLY=TEXT runs the unit tests that have TEXT in their paths, such as model::bounds.
check:
	@scripts/install-tools.sh build
	@scripts/install-tools.sh runner
	scripts/test.sh --quick --lib $(ONLY)

quick:
	@scripts/install-tools.sh build
	@scripts/install-tools.sh runner
	scripts/test.sh --quick $(ONLY)

generate:
	SCDGEN_GENERATE=1 $(MAKE) check ONLY=::generated_

test: test-rust test-python

test-rust: solvers
	scripts/install-tools.sh build
	scripts/install-tools.sh runner
	scripts/install-tools.sh test
	scripts/test.sh

# WHEEL=FILE tests that wheel, in place of a quick build.
test-python: solvers
	scripts/install-tools.sh build
	scripts/install-tools.sh python
	scripts/test-python.sh $(WHEEL)

lint:
	scripts/install-tools.sh build
	scripts/install-tools.sh lint
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	cargo clippy --release --locked --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --release --locked --no-deps --no-default-features --lib
	ruff check bench examples python scripts
	ruff format --check bench examples python scripts
	mypy bench python/scdgen scripts
	cd templates/html && ../../.tools/node_modules/.bin/biome ci --error-on-warnings
	shellcheck -x .ci/run scripts/*.sh

api:
	scripts/install-tools.sh build
	cargo check --release --locked --features embedded --test released_api

wheel:
	scripts/install-tools.sh build
	scripts/install-tools.sh wheel
	scripts/build-wheel.sh

packages: solvers
	scripts/install-tools.sh build
	scripts/install-tools.sh wheel
	scripts/build-wheel.sh --trial
	scripts/check-packages.sh

picture: build
	scripts/install-tools.sh picture
	scripts/make-picture.sh $(SCDGEN) docs/report.png

bench: build solvers
	scripts/install-tools.sh bench
	.venv/bin/python bench/bench.py $(BENCH)
