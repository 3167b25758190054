//! A file that holds a job's state, replaced atomically and locked against other runs.

mod lock;
mod rows;

pub use rows::RowFiles;

use super::sealed::{Format, decoded};
use super::{Job, State};
use anyhow::{Context, Result, anyhow, bail, ensure};
use lock::{InUse, Lock};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const FORMAT: Format = Format { noun: "checkpoint", version: 4 };

#[derive(Serialize, Deserialize)]
struct Content<'a> {
    job: Cow<'a, Job>,
    state: Cow<'a, State>,
}

pub struct Checkpoint {
    path: PathBuf,
    job: Job,
    /// Whether the file is this job's: it was read, or has been written.
    owned: bool,
    /// An error where the lock's file cannot be made. A result there can still be read.
    lock: Result<Lock>,
}

impl Checkpoint {
    /// Takes the lock, and reads the file's state if it exists. The file is not changed.
    pub fn open(path: &Path, job: Job) -> Result<(Self, Option<State>)> {
        let path = match fs::canonicalize(path) {
            Ok(path) if path.is_file() => path,
            Ok(_) => bail!("it is not a regular file"),
            Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
                std::path::absolute(path)?
            }
            Err(error) => return Err(error.into()),
        };
        let lock = Lock::take(path.with_file_name(hidden_name(&path, "lock")?));
        ensure!(!lock.as_ref().is_err_and(|error| error.is::<InUse>()), InUse);
        let file = match File::open(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return Ok((Self { path, job, owned: false, lock }, None));
            }
            file => file?,
        };
        // A run of release 0.1 locks the file itself.
        ensure!(!matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)), InUse);
        let Content { job: saved, state } = read(&file)?;
        let options = |job: &Job| (job.method, job.shard, job.verify);
        if !saved.has_digits_of(&job) || options(&saved) != options(&job) {
            bail!("it belongs to another job: nthdigit {saved}");
        }
        Ok((Self { path, job, owned: true, lock }, Some(state.into_owned())))
    }

    /// Why other runs are not kept out, if the file system has no locks. Each save is still whole,
    /// so two runs of one job can waste work, but not spoil it.
    pub fn unlocked(&self) -> Option<&io::Error> {
        self.lock.as_ref().ok()?.refusal.as_ref()
    }

    /// The files for the row's state, which are written at least every `interval`.
    pub fn row_files(&self, interval: Duration) -> Result<RowFiles> {
        Ok(RowFiles::new(self.path.with_file_name(hidden_name(&self.path, "row")?), interval))
    }

    /// On failure the previous file stays as it was.
    pub fn save(&mut self, state: &State) -> Result<()> {
        self.lock.as_ref().map_err(|error| anyhow!("{error:#}"))?;
        let content = Content { job: Cow::Borrowed(&self.job), state: Cow::Borrowed(state) };
        let text = FORMAT.seal(&content, self.job.format_version().max(state.format_version()))?;
        let folder = self.path.parent().context("it is not a file name")?;
        let draft_name = hidden_name(&self.path, "draft")?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(&draft_name);
        if self.unlocked().is_none() {
            // The lock makes one name safe, and then kills cannot pile up drafts.
            builder.rand_bytes(0);
            fs::remove_file(folder.join(&draft_name)).ok();
        }
        let mut draft = builder.make_in(folder, |path| File::create_new(path))?;
        draft.write_all(text.as_bytes())?;
        if let Ok(previous) = fs::metadata(&self.path) {
            ensure!(self.owned, InUse);
            ensure!(!previous.permissions().readonly(), "it is read-only");
            // Not every file system keeps permissions.
            draft.as_file().set_permissions(previous.permissions()).ok();
        }
        draft.as_file().sync_all()?;
        // This closes the draft first: Windows renames neither an open file nor over one.
        draft.into_temp_path().persist(&self.path).map_err(|failure| failure.error)?;
        self.owned = true;
        // Not every system can sync a folder, and the file is in place either way.
        File::open(folder).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }
}

/// The name of a file that serves the checkpoint at `path`.
fn hidden_name(path: &Path, role: &str) -> Result<OsString> {
    let mut name = OsString::from(".");
    name.push(path.file_name().context("it is not a file name")?);
    name.push(format!(".nthdigit-{role}"));
    Ok(name)
}

fn read(file: &File) -> Result<Content<'static>> {
    let mut reader = decoded(file)?;
    ensure!(
        reader.fill_buf()?.trim_ascii_start().starts_with(b"{"),
        "this is not a checkpoint of nthdigit"
    );
    FORMAT.open(serde_json::from_reader(reader).context("this is a damaged checkpoint, or none")?)
}
