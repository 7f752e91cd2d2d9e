//! Runs the examples of the manual. A block marked `file=NAME` is saved under that name. In a
//! `console` block, each line after a command must occur in its output, in order.

use crate::support::{Scratch, fenced_blocks, files_with, greff, prove, read, relative, root, run_line};
use rayon::prelude::*;
use std::path::Path;

/// Runs the command on the first line of `example`, and looks for the other lines in its output.
fn run_example(page: &str, folder: &Path, example: &str) {
    let mut lines = example.lines();
    let command = lines.next().unwrap();
    let shown: Vec<&str> = lines.collect();
    let finished = run_line(folder, command);
    let output = finished.stdout + &finished.stderr;
    // A page shows a verdict by its output. A command that shows none must succeed.
    // One that shows several errors is of input that does not load.
    let errors = shown.iter().filter(|line| line.starts_with("error: ")).count();
    let statuses: &[i32] = match (shown.len(), errors) {
        (0, _) => &[0],
        (_, 0 | 1) => &[0, 1, 3],
        _ => &[2],
    };
    assert!(statuses.contains(&finished.status), "{page}: {command}\n{output}");
    let mut rest = &output[..];
    for line in shown.into_iter().filter(|line| line.trim() != "…") {
        let Some((_, after)) = rest.split_once(line) else {
            panic!("{page}: {command} lacks\n{line}\nin\n{output}")
        };
        rest = after;
    }
}

fn run_examples(page: &str, text: &str) {
    let scratch = Scratch::new();
    scratch.copy("examples");
    let mut commands = 0;
    for (heading, body) in fenced_blocks(text) {
        if let Some((_, name)) = heading.split_once("file=") {
            scratch.write(name, body);
        }
        if heading == "console" {
            for example in format!("\n{body}").split("\n$ ").skip(1) {
                run_example(page, scratch.folder(), example);
                commands += 1;
            }
        }
    }
    assert!(commands > 0, "{page} has no examples");
}

/// Each page of the manual and the notes, with its text.
fn pages() -> Vec<(String, String)> {
    let paths = [files_with("docs", "md"), files_with("paper-notes", "md"), vec![root().join("README.md")]];
    paths.concat().iter().map(|path| (relative(path), read(path))).collect()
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
    let overview = greff(&["--help"]).expect(0).stdout;
    let listed =
        overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let mut helps = vec![prove(&["--help"]).expect(0).stdout];
    for command in listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help") {
        assert!(manual.contains(&format!("| `greff {command}")), "the manual lacks greff {command}");
        helps.push(greff(&[command, "--help"]).expect(0).stdout);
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
