//! One request from start to end: its pieces in turn, each retried until proved and, if asked for,
//! computed again.

use super::checkpoint::RowFiles;
use super::pool::{self, Queue};
use super::shard::{Shard, ShardResult};
use super::state::{Piece, Work};
use super::{Job, Settings, State, after_point, growth, machine, pace, units_digit};
use crate::arith::field::Field;
use crate::constant::{Constant, OnBoundary};
use crate::method::Method;
use crate::plan::{
    Expanding, Forecast, LAST_GUARD_BITS, MAX_GUARD_BITS, Plan, Planner, Proved, TooSmall, Window,
};
use anyhow::{Context, Error, Result, bail, ensure};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A window of more digits than this is slow to plan, so pieces up to there come first. That is
/// more than a pipe holds, so a reader that has left is noticed.
const OPENING_DIGITS: u64 = 1 << 17;

/// A piece that takes longer than this waits for the plan, and so for the notices and the bar.
const OPENING_SECONDS: f64 = 1.0;

/// A job that is quicker than this finds out for itself whether its value terminates.
const QUICK_SECONDS: f64 = 0.1;

pub trait Observer {
    /// Takes the next proved digits. An error ends the extraction.
    fn digits(&mut self, digits: &str, method: Method) -> Result<()>;

    /// Called whenever the work pauses: before a piece's digits are handed over, at the end of a
    /// shard, and on a failure.
    fn settled(&mut self, _state: &State) {}

    /// Called many times a second, with the [`Forecast::work`] done so far.
    fn progress(&mut self, _state: &State, _work: f64) {}
}

/// Two computations of the same digits gave different ones.
#[derive(Debug)]
pub struct Disagreement(u64);

impl std::fmt::Display for Disagreement {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "verification failed: two computations disagree at position {}, so neither is printed; \
             suspect the hardware, and run again",
            self.0
        )
    }
}

impl std::error::Error for Disagreement {}

/// The prime of a fingerprint divides a denominator.
#[derive(Debug)]
pub struct UnfitModulus(pub Field);

impl std::fmt::Display for UnfitModulus {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "the modulus {} divides a denominator of the series; choose another prime, larger \
             than they are",
            self.0
        )
    }
}

impl std::error::Error for UnfitModulus {}

pub struct Extraction<'a> {
    planner: Planner<'a>,
    settings: Settings,
    /// The budget that it has taken in place of the default, if any.
    pub grown: Option<u64>,
    /// As asked for, perhaps from position 0.
    window: Window,
    pub state: State,
    /// Where chained stages keep their states, if the run is being saved.
    pub rows: Option<Arc<RowFiles>>,
    /// What the run will take, or None if nothing is left to compute.
    pub forecast: Option<Forecast>,
    /// With `verify`, the plan foreseen to confirm the forecast's.
    second: Option<Plan>,
    /// The [`Forecast::work`] of the plans finished in this run.
    finished_work: f64,
    /// Whether this run has handed over any digits.
    has_begun: bool,
}

impl<'a> Extraction<'a> {
    /// Plans a request. This fails, before any work is done, if some digit is out of reach.
    pub fn new(constant: &'a Constant, window: Window, settings: &Settings) -> Result<Self> {
        Self::unplanned(constant, window, settings, State::default())?.planned()
    }

    /// A request with no forecast yet. A saved `state` must have passed [`State::check`].
    pub fn unplanned(
        constant: &'a Constant,
        window: Window,
        settings: &Settings,
        state: State,
    ) -> Result<Self> {
        window.check()?;
        ensure!(settings.threads > 0, "the number of threads must be at least 1");
        ensure!(settings.memory >= Settings::LEAST_MEMORY, "the memory budget must be at least 8M");
        ensure!(
            settings.guard_bits <= MAX_GUARD_BITS,
            "the limit on guard bits is {MAX_GUARD_BITS}"
        );
        let shards = settings.shard.map_or(1, |shard| shard.of);
        let planner = Planner {
            constant,
            method: settings.method,
            memory: settings.memory,
            reserved: kept_bytes(window, settings) + settings.reserved,
            shards,
            modulus: settings.modulus,
            expanding: match settings {
                Settings { shard: Some(_), .. } => Expanding::Never,
                Settings { keep_digits: true, .. } => Expanding::AsLastResort,
                _ => Expanding::WhereFaster,
            },
        };
        Ok(Self {
            planner,
            settings: settings.clone(),
            grown: None,
            window,
            state,
            rows: None,
            forecast: None,
            second: None,
            finished_work: 0.0,
            has_begun: false,
        })
    }

    /// Plans all that is left. This fails if some digit is out of reach.
    pub fn planned(mut self) -> Result<Self> {
        let Settings { memory, guard_bits, .. } = self.settings;
        let mut planned = self.plan(memory, guard_bits);
        if let Some(memory) = self.larger_budget(&planned) {
            (self.planner.memory, self.settings.memory) = (memory, memory);
            (planned, self.grown) = (self.plan(memory, guard_bits), Some(memory));
        }
        let (forecast, second) = planned.map_err(|error| self.refusal(error))?.unzip();
        (self.forecast, self.second, self.finished_work) = (forecast, second.flatten(), 0.0);
        Ok(self)
    }

    /// Fails if [`Self::new`] would, but does not plan a long window that can be reached.
    pub fn vet(constant: &'a Constant, window: Window, settings: &Settings) -> Result<()> {
        let extraction = Self::unplanned(constant, window, settings, State::default())?;
        if extraction.has_opening() { Ok(()) } else { extraction.planned().map(drop) }
    }

    /// Hands over the first pieces of a long window before the rest is planned, if they are quick.
    /// A window that would be refused gives no digits here either.
    pub fn run_opening(&mut self, observer: &mut dyn Observer) -> Result<()> {
        if !self.has_opening() {
            return Ok(());
        }
        let (whole, threads) = (after_point(self.window), self.settings.threads);
        while self.state.done < OPENING_DIGITS / 2 {
            let next = self.next_plan().and_then(|plan| self.planner.forecast_plan(plan, threads));
            let is_early = |piece: &Forecast| {
                piece.seconds < OPENING_SECONDS
                    && self.state.done + piece.plan.window.count < whole.count
            };
            let Some(piece) = next.ok().filter(is_early) else { break };
            let end = self.state.done + piece.plan.window.count;
            self.forecast = Some(piece);
            self.run_to(end, observer)?;
        }
        Ok(())
    }

    /// Whether this is a long window that streams, and whose last digits fit a budget that the job
    /// can have. That is quick to tell.
    fn has_opening(&self) -> bool {
        let Settings { memory, threads, guard_bits, verify, keep_digits, shard, modulus, .. } =
            self.settings;
        let is_streamed = !verify && !keep_digits && shard.is_none() && modulus.is_none();
        if !is_streamed || self.window.count <= OPENING_DIGITS {
            return false;
        }
        let largest = self.free_to_grow().and_then(|free| growth::budgets(memory, free).last());
        let planner = Planner { memory: largest.unwrap_or(memory), ..self.planner };
        machine::ensure_fits(memory, threads).is_ok()
            && planner.last_piece(after_point(self.window), guard_bits).is_ok()
    }

    /// The machine's free memory, if the budget may grow.
    fn free_to_grow(&self) -> Option<u64> {
        Some(machine::memory(self.settings.threads).filter(|_| self.settings.is_flexible)?.free)
    }

    fn larger_budget(&self, planned: &Result<Option<(Forecast, Option<Plan>)>>) -> Option<u64> {
        let Settings { memory, guard_bits, .. } = self.settings;
        let is_tight = match planned {
            Ok(planned) => {
                planned.as_ref().is_some_and(|own| own.0.seconds > growth::PATIENT_SECONDS)
            }
            Err(error) => error.is::<TooSmall>(),
        };
        growth::larger_budget(memory, is_tight.then(|| self.free_to_grow())??, |bytes| {
            Some(self.plan(bytes, guard_bits).ok()??.0.seconds)
        })
    }

    /// Fails if the run would take more memory than the process can have.
    pub fn ensure_memory(&self) -> Result<()> {
        self.forecast.iter().try_for_each(|all| machine::ensure_fits(all.bytes, all.threads))
    }

    /// The time that the forecast, or the same job with another budget, takes on this machine.
    pub fn announced(&self, seconds: f64) -> f64 {
        let method = self.forecast.as_ref().map(|forecast| forecast.plan.parameters.method());
        pace::announced(seconds, method, self.settings.threads)
    }

    pub fn constant(&self) -> &Constant {
        self.planner.constant
    }

    pub fn budget(&self) -> u64 {
        self.settings.memory
    }

    pub fn job(&self) -> Job {
        Job::new(self.planner.constant, self.window, &self.settings)
    }

    /// A larger budget that would at least halve the time, and that time.
    pub fn better_budget(&self) -> Option<(u64, f64)> {
        let forecast = self.forecast.as_ref()?;
        let mut better: Option<(u64, f64)> = None;
        // A window of many pieces is slow to forecast, and its first digits should not wait.
        let (skipped, tries) = if forecast.pieces > 1 { (2, 1) } else { (0, usize::MAX) };
        let budgets = (24..=40).map(|bits| 1 << bits).filter(|&size| size > self.settings.memory);
        // A budget that has grown is the best of those that the machine has twice over.
        let most = self.grown.and_then(|_| machine::memory(forecast.threads)).map(|own| own.free);
        let budgets = budgets.filter(|&size| most.is_none_or(|most| size <= most));
        for budget in budgets.skip(skipped).take(tries) {
            let Ok(Some((larger, _))) = self.plan(budget, self.settings.guard_bits) else {
                continue;
            };
            // Take the first budget that pays, and further ones while each doubling still does.
            match better {
                None if larger.seconds > forecast.seconds / 2.0 => {}
                Some((_, seconds)) if larger.seconds > seconds / 1.5 => break,
                _ => better = Some((budget, larger.seconds)),
            }
        }
        better
    }

    /// `error`, and if it asks for more memory, with a budget that is enough for the whole request.
    /// That leaves room for the last retry too.
    fn refusal(&self, error: Error) -> Error {
        TooSmall::verified(error, self.settings.memory, |memory| {
            self.plan(memory, self.settings.guard_bits)?;
            match self.plan(memory, LAST_GUARD_BITS) {
                Err(error) if error.is::<TooSmall>() => Err(error),
                _ => Ok(()),
            }
        })
    }

    /// The forecast for the rest of the run within `memory`, and the plan of a second opinion.
    fn plan(&self, memory: u64, guard_bits: u64) -> Result<Option<(Forecast, Option<Plan>)>> {
        let least = kept_bytes(self.window, &self.settings) + Settings::LEAST_MEMORY / 8 * 7;
        if least > memory {
            let purpose = format!("to keep {} digits to the end: that", self.window.count);
            return Err(TooSmall::error(purpose, least as f64));
        }
        let Settings { threads, shard, verify, modulus, .. } = self.settings;
        let planner = Planner { memory, ..self.planner };
        let (whole, done) = (after_point(self.window), self.state.done);
        let rest = Window { position: whole.position + done, count: whole.count - done, ..whole };
        if rest.count == 0 {
            return Ok(None);
        }
        let saved = self.state.work.as_ref().map(|work| planner.forecast_plan(work.plan, threads));
        let mut forecast = match self.state.work.as_ref().zip(saved.transpose()?) {
            Some((work, all)) if work.plan.window.count >= rest.count => {
                let left = 1.0 - self.work_done(&planner, work)? / all.work;
                // A shard ends with its sum. Anything else may yet need a retry or a second opinion.
                if shard.is_some() && left <= 0.0 {
                    return Ok(None);
                }
                Forecast { seconds: all.seconds * left, ..all }
            }
            _ => {
                planner.forecast(rest, guard_bits, threads, shard.is_some() || modulus.is_some())?
            }
        };
        if verify {
            // Every piece needs room for its second computation, not only the costliest.
            let begun = self.state.unconfirmed.iter().map(|piece| &piece.plan);
            let begun = begun.chain(self.state.work.iter().map(|work| &work.plan)).take(1);
            let pieces = forecast.foreseen.iter().filter(|&plan| *plan != forecast.plan);
            for plan in begun.chain(pieces) {
                planner.second_opinion(plan, guard_bits)?;
            }
        }
        let second = (verify && self.state.unconfirmed.is_none())
            .then(|| planner.second_opinion(&forecast.plan, guard_bits))
            .transpose()?;
        if let Some(second) = second {
            let second = planner.forecast_plan(second, threads)?;
            let ratio = 1.0 + second.work / planner.estimate(&forecast.plan).total_seconds();
            (forecast.seconds, forecast.work) = (forecast.seconds * ratio, forecast.work * ratio);
            forecast.bytes = forecast.bytes.max(second.bytes);
        }
        Ok(Some((forecast, second)))
    }

    /// Computes the digits. Those that must be verified are handed over only once all have been.
    pub fn run(&mut self, observer: &mut dyn Observer) -> Result<()> {
        self.ensure_memory()?;
        let Window { base, position, count } = after_point(self.window);
        let constant = self.planner.constant;
        if let Some(seconds) = self.forecast.as_ref().map(|forecast| forecast.seconds)
            && seconds > QUICK_SECONDS
            && constant.rational().is_none()
            && let Ok(formula) = constant.formula()
        {
            formula.ensure_endless(base, position + count - 1, seconds)?;
        }
        self.run_to(count, observer)
    }

    /// Goes on until `end` digits after the point are done.
    fn run_to(&mut self, end: u64, observer: &mut dyn Observer) -> Result<()> {
        let (constant, verify) = (self.planner.constant, self.settings.verify);
        let is_start = !std::mem::replace(&mut self.has_begun, true);
        let mut units = if is_start { units_digit(constant, self.window, 0)? } else { None };
        if verify && units != units_digit(constant, self.window, 61)? {
            bail!(Disagreement(0));
        }
        let only_units = self.window.position == 0 && self.window.count == 1;
        let mut hand_over = |observer: &mut dyn Observer, digits: &str, method: Option<Method>| {
            let Some(method) = method else { return Ok(()) };
            if let Some(units) = units.take() {
                observer.digits(units.encode_utf8(&mut [0; 4]), method)?;
            }
            if only_units { Ok(()) } else { observer.digits(digits, method) }
        };
        if is_start && !verify && self.state.done > 0 {
            hand_over(observer, &self.state.digits, self.state.method)?;
        }
        while self.state.done < end {
            let digits = match self.next_piece(observer) {
                Ok(digits) => digits,
                // The units digit of 2.5 is proved, though the digit after it is not.
                Err(error) if only_units && error.is::<OnBoundary>() => {
                    let plan = self.forecast.as_ref().map(|forecast| forecast.plan);
                    self.state.method = plan.map(|plan| plan.parameters.method());
                    return hand_over(observer, "", self.state.method);
                }
                Err(error) => {
                    observer.settled(&self.state);
                    return Err(self.refusal(error));
                }
            };
            self.state.done += digits.len() as u64;
            if verify || self.settings.keep_digits {
                self.state.digits += &digits;
            }
            observer.settled(&self.state);
            if !verify {
                hand_over(observer, &digits, self.state.method)?;
            }
        }
        if verify { hand_over(observer, &self.state.digits, self.state.method) } else { Ok(()) }
    }

    /// Adds up this shard's share of the whole window.
    pub fn run_shard(&mut self, observer: &mut dyn Observer) -> Result<ShardResult> {
        self.ensure_memory()?;
        let work = self.add_up(Self::next_plan, observer).cloned();
        observer.settled(&self.state);
        let Work { plan, sum, .. } = work?;
        Ok(ShardResult { job: self.job(), plan, sum })
    }

    /// The forecast's plan for the next piece, or a new one past those that it foresaw.
    fn next_plan(&self) -> Result<Plan> {
        let (window, done) = (after_point(self.window), self.state.done);
        let mut foreseen = self.forecast.iter().flat_map(|forecast| &forecast.foreseen);
        match foreseen.find(|plan| plan.window.position == window.position + done) {
            Some(&plan) => Ok(plan),
            None => self.planner.next_piece(window, done, self.settings.guard_bits),
        }
    }

    fn second_plan(&self, first: &Plan) -> Result<Plan> {
        let is_foreseen = self.forecast.as_ref().is_some_and(|forecast| forecast.plan == *first);
        match self.second.filter(|_| is_foreseen) {
            Some(second) => Ok(second),
            None => self.planner.second_opinion(first, first.guard_bits),
        }
    }

    fn next_piece(&mut self, observer: &mut dyn Observer) -> Result<String> {
        let planner = self.planner;
        let first = match self.state.unconfirmed.clone() {
            Some(first) => first,
            None => self.prove(
                Self::next_plan,
                |failed, guard_bits| planner.choose(failed.window, guard_bits),
                observer,
            )?,
        };
        if self.settings.verify {
            self.state.unconfirmed = Some(first.clone());
            let second = self.prove(
                |extraction| extraction.second_plan(&first.plan),
                |_, guard_bits| planner.second_opinion(&first.plan, guard_bits),
                observer,
            )?;
            self.state.unconfirmed = None;
            let overlap =
                second.digits.bytes().skip(second.digits.len().saturating_sub(first.digits.len()));
            if let Some(offset) = first.digits.bytes().zip(overlap).position(|(a, b)| a != b) {
                bail!(Disagreement(first.plan.window.position + offset as u64));
            }
            self.state.compared = Some([first.plan, second.plan]);
        }
        self.state.method = Some(first.plan.parameters.method());
        Ok(first.digits)
    }

    /// Runs plans until one proves its digits: the `first`, and a `retry` after each that fails.
    fn prove(
        &mut self,
        first: impl Fn(&Self) -> Result<Plan>,
        retry: impl Fn(&Plan, u64) -> Result<Plan>,
        observer: &mut dyn Observer,
    ) -> Result<Piece> {
        let mut plan =
            self.state.work.as_ref().map_or_else(|| first(self), |work| Ok(work.plan))?;
        loop {
            let proved = if plan.is_expansion() {
                Some(self.expand(&plan, observer)?)
            } else {
                self.add_up(|_| Ok(plan), observer)?;
                let work = self.state.work.take().context("no work is under way")?;
                plan.certify(self.planner.constant, work.sum)?
            };
            if let Some(Proved { digits, fingerprint }) = proved {
                self.state.fingerprint = fingerprint;
                return Ok(Piece { plan, digits });
            }
            plan = retry(&plan, plan.more_guard_bits()?)?;
        }
    }

    fn expand(&mut self, plan: &Plan, observer: &mut dyn Observer) -> Result<Proved> {
        let (constant, crew) =
            (self.planner.constant, self.planner.crew(plan, self.settings.threads)?);
        let (total, work) = (self.planner.estimate(plan).total_seconds(), AtomicU64::new(0));
        let proved = pool::watched(
            || plan.expand(constant, crew.heavy, &work),
            || {
                observer.progress(
                    &self.state,
                    self.finished_work + total.min(work.load(Relaxed) as f64 / 1e9),
                )
            },
        );
        super::heap::trim();
        self.finished_work += total;
        proved
    }

    /// Finishes the work under way, after starting on `plan` if there is none.
    fn add_up(
        &mut self,
        plan: impl FnOnce(&Self) -> Result<Plan>,
        observer: &mut dyn Observer,
    ) -> Result<&Work> {
        let plan = self.state.work.as_ref().map_or_else(|| plan(self), |work| Ok(work.plan))?;
        let (mut stages, _) = plan.prepare(self.planner.constant)?;
        let mut shelves = 0;
        if let Some(rows) = &self.rows {
            let mut next = || {
                shelves += 1;
                rows.shelf(shelves - 1)
            };
            stages.iter_mut().for_each(|stage| stage.use_shelves(&mut next));
        }
        let (estimate, crew) =
            (self.planner.estimate(&plan), self.planner.crew(&plan, self.settings.threads)?);
        let shares: Vec<_> =
            stages.iter().map(|stage| self.shard().share(stage.as_ref())).collect();
        let fresh = || Work { plan, units: vec![0; stages.len()], sum: plan.empty_sum() };
        let units = self.state.work.get_or_insert_with(fresh).units.clone();
        let queues: Vec<Queue> = (0..stages.len())
            .map(|s| {
                Queue::new(
                    stages[s].as_ref(),
                    shares[s],
                    units[s],
                    estimate.stages[s].worker_bytes > 0.0,
                )
            })
            .collect();
        let counts: Vec<u64> = shares.iter().map(|share| share.count).collect();
        observer
            .progress(&self.state, self.finished_work + estimate.work_done(&units, &counts, crew));
        pool::run(&queues, &plan.empty_sum(), crew, |finished| {
            let Some(work) = &mut self.state.work else { return Ok(()) };
            if let Some(finished) = finished {
                if let Some(field) = plan.modulus.filter(|_| !finished.sum.is_defined()) {
                    bail!(UnfitModulus(field));
                }
                work.units[finished.stage] = finished.end;
                work.sum.add(&finished.sum);
                #[cfg(test)]
                tests::tamper(&mut work.sum);
            }
            let done = estimate.work_done(&work.units, &counts, crew);
            observer.progress(&self.state, self.finished_work + done);
            Ok(())
        })?;
        self.rows.iter().for_each(|rows| rows.clear(shelves));
        super::heap::trim();
        self.finished_work += estimate.total_seconds();
        self.state.work.as_ref().context("no work is under way")
    }

    fn work_done(&self, planner: &Planner, work: &Work) -> Result<f64> {
        let (stages, _) = work.plan.prepare(self.planner.constant)?;
        let counts: Vec<u64> =
            stages.iter().map(|stage| self.shard().share(stage.as_ref()).count).collect();
        let crew = planner.crew(&work.plan, self.settings.threads)?;
        Ok(planner.estimate(&work.plan).work_done(&work.units, &counts, crew))
    }

    fn shard(&self) -> Shard {
        self.settings.shard.unwrap_or(Shard::WHOLE)
    }
}

/// Kept digits stand in a growing string, and twice more while they are being saved.
fn kept_bytes(window: Window, settings: &Settings) -> u64 {
    if settings.verify || settings.keep_digits { 6 * window.count } else { 0 }
}

#[cfg(test)]
mod tests;
