#[global_allocator]
static ALLOCATOR: scdgen::Allocator = scdgen::Allocator;

fn main() -> std::process::ExitCode {
    scdgen::run_command_line()
}
