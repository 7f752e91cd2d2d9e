//! A place for the files that a test writes.

use super::project::{files_in, relative};
use std::path::Path;

/// A folder that is removed when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> String {
        self.folder().join(name).display().to_string()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect(name)
    }

    /// Writes a file, with the folders that it is in, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.folder().join(name);
        std::fs::create_dir_all(path.parent().expect("it is in a folder")).expect("the folder is made");
        std::fs::write(path, content).expect("the file is written");
        self.path(name)
    }

    /// Writes a shell script that can be run, and returns its path.
    #[cfg(unix)]
    pub fn write_script(&self, name: &str, script: &str) -> String {
        // A file that this process has written may still be open in another test's child, and not run.
        let source = self.write(&format!("{name}.source"), format!("#!/bin/sh\n{script}\n"));
        let status = std::process::Command::new("install").args([source, self.path(name)]).status();
        assert!(status.expect("`install` starts").success());
        self.path(name)
    }

    /// Copies a folder of the project to the same place here.
    pub fn copy(&self, folder: &str) {
        for path in files_in(folder) {
            if path.is_dir() {
                self.copy(&relative(&path));
            } else {
                self.write(&relative(&path), std::fs::read(&path).expect("the file is read"));
            }
        }
    }
}
