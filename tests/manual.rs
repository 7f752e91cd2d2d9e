//! Runs the examples of the manual. A block marked `file=NAME` is saved under that name. In a
//! `console` block, each line after a command must occur in its output, in order.

use crate::support::{Scratch, root, run_in};
use rayon::prelude::*;
use std::path::PathBuf;

/// The words of a command line, where single quotes group.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

fn run_examples(page: &str, text: &str) {
    let scratch = Scratch::new();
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
            // A page shows a verdict by its output. A command that shows none must succeed.
            let statuses: &[i32] = if lines.clone().next().is_some() { &[0, 1, 3] } else { &[0] };
            assert!(statuses.contains(&finished.status), "{page}: {command:?}\n{output}");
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

/// Each page of the manual and the notes, with its text.
fn pages() -> Vec<(String, String)> {
    let paths = ["docs", "paper-notes"]
        .map(crate::support::files_in)
        .concat()
        .into_iter()
        .chain([root().join("README.md")]);
    let page = |path: PathBuf| {
        (path.strip_prefix(root()).unwrap().display().to_string(), std::fs::read_to_string(&path).unwrap())
    };
    paths.filter(|path| path.extension() == Some("md".as_ref())).map(page).collect()
}

#[test]
fn the_examples_of_every_page_give_what_they_show() {
    let mut pages = pages();
    pages.retain(|(_, text)| text.contains("```console"));
    assert!(pages.iter().any(|(page, _)| page == "docs/tutorial.md"));
    pages.par_iter().for_each(|(page, text)| run_examples(page, text));
}

/// The runs of digits, with any `,` or `.` inside them.
fn numbers(text: &str) -> Vec<&str> {
    let runs = text.split(|c: char| !c.is_ascii_digit() && c != ',' && c != '.');
    runs.map(|run| run.trim_matches([',', '.'])).filter(|run| !run.is_empty()).collect()
}

#[test]
fn the_figures_of_the_readme_are_those_of_the_benchmarks() {
    let read = |page: &str| std::fs::read_to_string(root().join(page)).expect(page);
    let (readme, benchmarks) = (read("README.md"), read("docs/benchmarks.md"));
    let section = readme.split("\n## ").find(|section| section.starts_with("Figures")).unwrap();
    let (figures, measured) = (numbers(section), numbers(&benchmarks));
    assert!(figures.len() > 5);
    for figure in figures {
        assert!(measured.contains(&figure), "the README has {figure}, and the benchmarks page does not");
    }
}

#[test]
fn every_command_and_flag_is_in_the_manual() {
    let manual: String =
        pages().into_iter().filter(|(page, _)| page.starts_with("docs")).map(|(_, text)| text).collect();
    let overview = crate::support::greff(&["--help"]).expect(0).stdout;
    let listed =
        overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let mut helps = vec![crate::support::prove(&["--help"]).expect(0).stdout];
    for command in listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help") {
        assert!(manual.contains(&format!("| `greff {command}")), "the manual lacks greff {command}");
        helps.push(crate::support::greff(&[command, "--help"]).expect(0).stdout);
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
