//! For each release, a program that uses all of its Rust API. The test is that they compile.

// The functions are never called, and each `has_traits` names itself only to have its bounds checked.
#![allow(dead_code, unconditional_recursion, clippy::all)]

mod release_0_1_0;
mod release_0_2_0;
