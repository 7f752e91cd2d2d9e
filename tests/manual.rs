//! Runs the examples of the manual. A block marked `file=NAME` is saved under that name. In a
//! `console` block, each line after a command must occur in its output, in order.

mod support;

use support::{Scratch, root, run_in};

/// The words of a command line, where single quotes group.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

fn run_examples(page: &str) {
    let (text, scratch) = (std::fs::read_to_string(root().join(page)).expect(page), Scratch::new());
    scratch.copy("examples");
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (heading, body) = block.split_once('\n').expect("a fenced block has lines");
        if let Some((_, name)) = heading.split_once("file=") {
            scratch.write(name, body);
        }
        for session in format!("\n{body}").split("\n$ ").skip(1).filter(|_| heading == "console") {
            let mut lines = session.lines();
            let command = words(lines.next().unwrap());
            let finished = run_in(scratch.folder(), command[0], &command[1..]);
            let output = finished.stdout + &finished.stderr;
            assert_ne!(finished.status, 2, "{page}: {command:?}\n{output}");
            lines.filter(|line| line.trim() != "…").fold(&output[..], |rest, line| {
                let (_, after) = rest
                    .split_once(line)
                    .unwrap_or_else(|| panic!("{page}: {command:?} lacks\n{line}\nin\n{output}"));
                after
            });
            commands += 1;
        }
    }
    assert!(commands > 0, "{page} has no examples");
}

#[test]
fn tutorial() {
    run_examples("docs/tutorial.md");
}

#[test]
fn rule_language() {
    run_examples("docs/rule-language.md");
}

#[test]
fn prover() {
    run_examples("docs/prover.md");
}

#[test]
fn theories() {
    run_examples("docs/theories.md");
}

#[test]
fn properties() {
    run_examples("docs/properties.md");
}

#[test]
fn matrices() {
    run_examples("docs/matrices.md");
}

#[test]
fn migration() {
    run_examples("docs/migration.md");
}

#[test]
fn validity() {
    run_examples("docs/validity.md");
}

#[test]
fn temporal_effects() {
    run_examples("docs/temporal-effects.md");
    run_examples("paper-notes/temporal-effects.md");
}

#[test]
fn readme() {
    run_examples("README.md");
}

#[test]
fn notes_on_gtt() {
    run_examples("paper-notes/gtt.md");
}

#[test]
fn commands() {
    run_examples("docs/commands.md");
}

#[test]
fn every_command_and_flag_is_in_the_manual() {
    let pages = support::files_in("docs").into_iter().filter_map(|path| std::fs::read_to_string(path).ok());
    let manual: String = pages.collect();
    let overview = support::greff(&["--help"]).stdout;
    let listed =
        overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let mut helps = vec![support::prove(&["--help"]).stdout];
    for command in listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help") {
        assert!(manual.contains(&format!("| `greff {command}")), "the manual lacks greff {command}");
        helps.push(support::greff(&[command, "--help"]).stdout);
    }
    assert!(helps.len() > 10);
    let lines = helps.iter().flat_map(|help| help.lines());
    for flag in lines
        .filter_map(|line| line.trim_start().split([' ', '[']).next())
        .filter(|word| word.starts_with("--"))
    {
        assert!(manual.contains(flag), "the manual lacks {flag}");
    }
}

#[test]
fn notes_on_substructural_control() {
    run_examples("paper-notes/substructural-control.md");
}

#[test]
fn notes_on_the_scheduler() {
    run_examples("paper-notes/greff-scheduler.md");
}
