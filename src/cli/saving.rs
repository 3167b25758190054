//! When a checkpoint is saved: on a timer, on a signal, and at the end.

use super::output::note;
use super::progress::Bar;
use crate::constant::Constant;
use crate::run::checkpoint::{Checkpoint, RowFiles};
use crate::run::{Extraction, Job, State};
use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

pub struct Saver<'a> {
    checkpoint: Checkpoint,
    pub rows: Arc<RowFiles>,
    /// Whether the user has been told that the row's state cannot be saved.
    warned: bool,
    path: &'a Path,
    interval: Duration,
    saved: Instant,
    /// The signal that has come, or 0.
    signal: Arc<AtomicUsize>,
    /// Set while the file is up to date and nothing polls, as during a write that may block. A
    /// signal then ends the process at once.
    idle: Arc<AtomicBool>,
}

impl<'a> Saver<'a> {
    /// Shows that the file can be written. None if it already holds the result.
    pub fn start(
        mut checkpoint: Checkpoint,
        path: &'a Path,
        interval: Duration,
        extraction: &Extraction,
    ) -> Result<Option<Self>> {
        let (signal, idle) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
        if extraction.forecast.is_none() {
            return Ok(None);
        }
        for number in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(number, idle.clone())?;
            signal_hook::flag::register_usize(number, signal.clone(), number as usize)?;
        }
        checkpoint
            .save(&extraction.state)
            .with_context(|| format!("cannot write the checkpoint {path:?}"))?;
        if let Some(cause) = checkpoint.unlocked() {
            note(format_args!(
                "warning: cannot lock the checkpoint {path:?}, so let no other run use it: {cause}"
            ));
        }
        idle.store(signal.load(Ordering::SeqCst) == 0, Ordering::SeqCst);
        let rows = Arc::new(checkpoint.row_files(interval)?);
        Ok(Some(Self {
            checkpoint,
            rows,
            warned: false,
            path,
            interval,
            saved: Instant::now(),
            signal,
            idle,
        }))
    }

    /// Saves if that is due, or if a signal has come.
    pub fn poll(&mut self, state: &State, bar: &mut Bar) {
        self.idle.store(false, Ordering::SeqCst);
        if self.signal.load(Ordering::SeqCst) != 0 || self.saved.elapsed() >= self.interval {
            let saved = self.save(state, bar);
            self.obey_signal(saved, bar);
        }
    }

    /// Saves before output, which may block for any time.
    pub fn settle(&mut self, state: &State, bar: &mut Bar) {
        let saved = self.save(state, bar);
        self.idle.store(true, Ordering::SeqCst);
        self.obey_signal(saved, bar);
    }

    /// Ends the process as a signal that has come would have, without waiting for units under way.
    fn obey_signal(&self, saved: bool, bar: &mut Bar) {
        let signal = self.signal.load(Ordering::SeqCst) as i32;
        if signal != 0 {
            bar.clear();
            if saved {
                note(format_args!("stopped; the same command resumes from {:?}", self.path));
            }
            if !bar.has_advanced() && !self.rows.has_advanced() {
                note(format_args!(
                    "warning: this run saved no new work, as it was stopped within its first step; \
                     give the next more time, or start afresh with a smaller --memory for shorter steps"
                ));
            }
            signal_hook::low_level::emulate_default_handler(signal).ok();
            std::process::exit(128 + signal);
        }
    }

    fn save(&mut self, state: &State, bar: &mut Bar) -> bool {
        let result = self.checkpoint.save(state);
        self.saved = Instant::now();
        if let Err(error) = &result {
            bar.clear();
            // A full disk may be mended while the run goes on. A limit on the size of files cannot.
            let cause = error.downcast_ref::<std::io::Error>().map(std::io::Error::kind);
            if cause == Some(std::io::ErrorKind::FileTooLarge) {
                note(format_args!("cannot write the checkpoint {:?}: {error:#}", self.path));
                std::process::exit(super::TROUBLE.into());
            }
            note(format_args!(
                "warning: cannot save the checkpoint {:?}, so the previous one stays: {error:#}",
                self.path
            ));
        }
        if let Some(cause) = self.rows.failure().filter(|_| !self.warned) {
            self.warned = true;
            bar.clear();
            note(format_args!(
                "warning: {cause}; a resumed run must rebuild the row before it advances"
            ));
        }
        result.is_ok()
    }
}

/// Locks the file, and gives the state in it, or that of a new run if there is no file yet.
pub fn open(path: &Path, constant: &Constant, job: Job) -> Result<(Checkpoint, State)> {
    let cannot = || format!("cannot use the checkpoint {path:?}");
    let (checkpoint, state) = Checkpoint::open(path, job.clone()).with_context(cannot)?;
    if let Some(state) = &state {
        state.check(constant, &job).context("it is damaged").with_context(cannot)?;
    }
    Ok((checkpoint, state.unwrap_or_default()))
}
