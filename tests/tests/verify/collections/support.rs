//! A folder to work in.

use std::fs;
use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::process::Command;

use ecpp_tests::{Outcome, fixture, run, verify};
use serde_json::Value;
use tempfile::TempDir;
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

pub const M127: &str = "generated/0039-digits-mpu-bls5.mpu";
pub const LUCAS: &str = "generated/0027-digits-mpu-lucas.mpu";
pub const CHAIN: &str = "generated/0102-digits-cm-printed.gp";
pub const FORGED: &str = "forged/last-point-moved.gp";
pub const README: &str = "# Our primes\n\nSend new proofs by mail.\n";

pub struct Folder(TempDir);

pub fn bytes_of(name: &str) -> Vec<u8> {
    fs::read(fixture(name)).unwrap()
}

pub fn cut_certificate() -> Vec<u8> {
    bytes_of(CHAIN)[..1000].to_vec()
}

pub fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    for (name, bytes) in files {
        zip.start_file(*name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn save(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn copy(&self, name: &str, fixture: &str) -> &Self {
        self.save(name, bytes_of(fixture))
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A command that runs here, with arguments that are parted by spaces.
    pub fn command(&self, mut program: Command, arguments: &str) -> Command {
        program.current_dir(&self.0).args(arguments.split(' '));
        program
    }

    pub fn verify(&self, arguments: &str) -> Outcome {
        run(&mut self.command(verify(), arguments))
    }

    pub fn report(&self, arguments: &str) -> Value {
        let outcome = self.verify(&format!("--json {arguments}"));
        let report: Value =
            serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{outcome:?}"));
        assert_eq!(report["exit_code"], outcome.code);
        report
    }

    /// The exit code, and then each row's name with its hypothesis or else its verdict.
    pub fn rows(&self, arguments: &str) -> String {
        let report = self.report(arguments);
        let row = |row: &Value| {
            let word = row.get("hypothesis").unwrap_or(&row["verdict"]);
            format!(
                "; {} {}",
                row["name"].as_str().unwrap(),
                word.as_str().unwrap()
            )
        };
        let rows: String = report["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(row)
            .collect();
        format!("{}{rows}", report["exit_code"])
    }

    /// Runs every shard, and gives the option that merges their receipts.
    pub fn shards(&self, arguments: &str, count: usize) -> String {
        let shard = |index| {
            let outcome = self.verify(&format!("{arguments} --json --shard {index}/{count}"));
            assert_ne!(outcome.code, 0);
            self.save(&format!("{index}.receipt"), outcome.stdout);
            format!(" {index}.receipt")
        };
        format!("--merge{}", String::from_iter((1..=count).map(shard)))
    }
}

#[track_caller]
pub fn assert_says(outcome: &Outcome, code: i32, words: &str) {
    let has_words = outcome.stdout.contains(words) || outcome.stderr.contains(words);
    assert!(outcome.code == code && has_words, "{words}: {outcome:?}");
}
