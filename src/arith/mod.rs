//! Arithmetic that knows nothing of series: modular words and lanes, the splitter, the sum.

pub mod ball;
pub mod big;
pub mod buffer;
pub mod differences;
pub mod factored;
pub mod field;
mod fused;
pub mod horner;
pub mod lanes;
pub mod long;
pub mod montgomery;
pub mod power;
pub mod products;
pub mod residues;
pub mod scratch;
pub mod sieve;
pub mod simd;
pub mod splitter;
pub mod sum;
mod threads;
pub mod walk;
pub mod word;
