//! `battery completions` and `battery man`

use clap_complete::Shell;

use super::{Result, Status, print};

pub fn completions(shell: Shell, mut command: clap::Command) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "battery", &mut script);
    print(String::from_utf8(script)?)?;
    Ok(Status::Success)
}

/// One page, with a section for each subcommand.
pub fn man(mut command: clap::Command) -> Result<Status> {
    command.build();
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;
    let mut page = String::from_utf8(page)?;
    add_subcommands(&command, &mut page)?;
    print(page)?;
    Ok(Status::Success)
}

fn add_subcommands(command: &clap::Command, page: &mut String) -> Result<()> {
    for command in command.get_subcommands().filter(|command| command.get_name() != "help") {
        let man = clap_mangen::Man::new(command.clone());
        let mut section = Vec::new();
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        let title = command.get_bin_name().unwrap_or(command.get_name()).to_uppercase();
        *page += &format!(".SH \"{title}\"\n{}", String::from_utf8(section)?.replace(".SH ", ".SS "));
        add_subcommands(command, page)?;
    }
    Ok(())
}
