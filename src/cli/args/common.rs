//! The options of every command that computes digits.

use crate::cli::number;
use crate::method::Method;
use crate::run::Settings;
use crate::run::shard::Shard;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

#[derive(Args)]
pub struct CommonArgs {
    /// Threads to use, as far as the memory budget has room [default: all]
    #[arg(short, long, value_name = "N", value_parser = number::count)]
    threads: Option<u64>,
    /// A cap on the memory that the program allocates (heap, stacks and anonymous maps, but not its code), at least 8M: 64M, 64MB, 64MiB, 1g [default: 128M; more for a job that would be refused or far slower, less under a tight ulimit or cgroup]
    #[arg(short, long, value_name = "SIZE", value_parser = number::memory)]
    memory: Option<u64>,
    /// The method; auto takes the fastest that fits the memory budget
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = methods())]
    method: Choice,
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
    /// Show no progress bar, and no notes on standard error
    #[arg(short, long)]
    pub quiet: bool,
}

/// None is `auto`.
#[derive(Clone, Copy)]
struct Choice(Option<Method>);

fn methods() -> impl TypedValueParser<Value = Choice> {
    PossibleValuesParser::new(["auto"].into_iter().chain(Method::ALL.map(Method::name))).map(
        |name| {
            Choice(Method::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(&name)))
        },
    )
}

impl CommonArgs {
    pub fn settings(&self, shard: Option<Shard>) -> Settings {
        let defaults = Settings::default();
        let threads = self
            .threads
            .map_or(defaults.threads, |threads| threads.try_into().unwrap_or(usize::MAX));
        let memory = self.memory.unwrap_or(defaults.memory);
        // Shards keep to their budget, since it decides their plan.
        let is_flexible = self.memory.is_none() && shard.is_none();
        Settings { method: self.method.0, threads, memory, is_flexible, shard, ..defaults }.fitted()
    }
}
