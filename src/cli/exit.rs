//! How a command ends. Scripts rely on these codes.

#[derive(Debug, Clone, Copy)]
pub enum ExitStatus {
    Success = 0,
    SomeRowHasNoPlan = 1,
    BadInput = 2,
    Interrupted = 130,
}
