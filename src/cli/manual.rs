//! `scdgen completions` and `scdgen man`

use anyhow::Result;

use super::exit::ExitStatus;
use super::output::print;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen completions bash > ~/.local/share/bash-completion/completions/scdgen")]
pub struct CompletionsArgs {
    shell: clap_complete::Shell,
}

pub fn completions(args: &CompletionsArgs, mut root: clap::Command) -> Result<ExitStatus> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut root, "scdgen", &mut script);
    print(script)?;
    Ok(ExitStatus::Success)
}

/// Print the manual page, with every command in it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scdgen man > scdgen.1 && man ./scdgen.1")]
pub struct ManArgs {}

pub fn man(root: clap::Command) -> Result<ExitStatus> {
    let mut root = root.disable_help_subcommand(true);
    root.build();

    let mut page = Vec::new();
    let overview = clap_mangen::Man::new(root.clone());
    overview.render_title(&mut page)?;
    overview.render_name_section(&mut page)?;
    overview.render_synopsis_section(&mut page)?;
    overview.render_options_section(&mut page)?;
    overview.render_extra_section(&mut page)?;
    for command in root.get_subcommands() {
        page.extend(command_section(command)?.bytes());
    }

    print(String::from_utf8_lossy(&page).replace(" EXTRA\n", " NOTES\n"))?;
    Ok(ExitStatus::Success)
}

/// One command's section of the manual. What would be the sections of its own page become subsections.
fn command_section(command: &clap::Command) -> Result<String> {
    let manual = clap_mangen::Man::new(command.clone());
    let mut sections = Vec::new();
    manual.render_synopsis_section(&mut sections)?;
    manual.render_description_section(&mut sections)?;
    manual.render_options_section(&mut sections)?;
    manual.render_extra_section(&mut sections)?;

    let name = command.get_name().to_uppercase();
    let subsections = String::from_utf8_lossy(&sections).replace(".SH ", ".SS ");
    Ok(format!(".SH \"SCDGEN {name}\"\n{subsections}"))
}
