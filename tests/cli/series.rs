//! The user's own series and expressions. Their digits are from exact rational sums, or from Arb.

use super::*;
use malachite_base::num::arithmetic::traits::{Abs, BinomialCoefficient, Floor, Pow};
use malachite_base::num::conversion::traits::ToStringBase;
use malachite_nz::{integer::Integer, natural::Natural};
use malachite_q::Rational;

fn choose(n: u64, k: u64) -> Rational {
    Natural::binomial_coefficient(Natural::from(n), Natural::from(k)).into()
}

/// Twenty digits of a partial sum that is far longer than they need.
fn exact(terms: u64, base: u8, position: u64, term: impl Fn(u64) -> Rational) -> String {
    let scaled =
        (1..=terms).map(term).sum::<Rational>().abs() * Rational::from(base).pow(position + 19);
    format!("{:0>20}", (scaled.floor() % Integer::from(base).pow(20)).to_string_base(base))
}

#[test]
fn series_of_the_paper_give_their_constants() {
    assert_eq!(run("sum(k*2^k/C(2k,k))~-~3 1000 -c 20"), pi(1000, 20));
    let apery = Known::at("zeta3", 10, 10_000);
    assert_eq!(run("5/2*sum((-1)^(k-1)/(k^3*C(2k,k))) 1e4 -c 30 --verify"), apery.digits);
}

#[test]
fn an_irreducible_denominator() {
    let digits = exact(400, 7, 500, |n| {
        Rational::from(1) / (Rational::from(n * n + 1) * choose(3 * n, n).pow(2u64))
    });
    for method in ["plouffe", "bellard", "blocks"] {
        assert_eq!(
            run(&format!("sum(1/((n^2+1)*binomial(3n,n)^2)) 500 -b 7 -c 20 --method {method}")),
            digits
        );
    }
}

#[test]
fn terms_that_grow_before_they_shrink() {
    let term = |k: u64| Rational::from(k).pow(16u64) * Rational::from(-3).pow(k) / choose(2 * k, k);
    for position in [0, 30] {
        assert_eq!(
            run(&format!("sum(k**16*(-3)^k/C(2k,k)) {position} -c 20 --verify")),
            exact(1500, 10, position, term)
        );
    }
}

#[test]
fn a_negative_value_gives_its_absolute_value_and_says_so() {
    let (code, stdout, stderr) = outcome(&mut command("3-sum(k*2^k/C(2k,k)) 0 -c 9"));
    assert_eq!((code, stdout.as_str()), (0, "314159265\n"));
    assert!(stderr.contains("negative"));
    assert_eq!([run("-tau 0 -c3"), run("-e 0"), run("-pi/2 0 -q")], ["628", "2", "1"]);
    let answer = json("-sum(k*2^k/C(2k,k))+3 500 -c 9");
    assert_eq!((&answer["digits"], &answer["negative"]), (&pi(500, 9).into(), &true.into()));
}

#[test]
fn a_rational_sum_is_proved_unless_it_terminates() {
    // The terms are 1/C(2k - 2, k - 1) - 1/C(2k, k), which add up to 1.
    let one = "sum((3k-2)/(k*C(2k,k)))";
    assert_eq!(run(&format!("{one}/7 0 -c 8")), "01428571");
    assert_eq!(run(&format!("{one}/8 1 -c 2")), "12");
    refuses(&mut command(&format!("{one}/8 1 -c 3")), "terminates in base 10");
    refuses(&mut command(&format!("{one} 0")), "integer");
    refuses(&mut command(&format!("{one}-1 5")), "zero");
}

#[test]
fn refusals_reach_the_user() {
    refuses(&mut command("sum(1/C(2k,k) 5"), "\n  sum(1/C(2k,k)\n               ^");
    refuses(&mut command("sum(5^k/C(2k,k)) 5"), "does not converge geometrically");
    refuses(&mut command("sum(1/((k-2)*C(2k,k))) 5"), "zero at k = 2");
    refuses(&mut command("sum(1/(2^k*C(2k,k))) 5 --method bellard"), "these do: blocks");
    refuses(&mut command("2+pi*e 5 --method blocks"), "these do: expand");
    refuses(&mut command("euler 5"), "`e`, Euler's number, or `gamma`");
    refuses(&mut command("zeta5/1000000007 1e6 --method blocks"), "outgrow 2^49");
    refuses(&mut command("sum(1/C(2k,k)) 5 --method tree"), "these do: plouffe, bellard");
}

#[test]
fn expressions_agree_with_arb_in_digits_and_hashes() {
    let options =
        ["", " -m 12M -t 1", " --verify", " -m 16M -t 5 --method blocks", " --guard-bits 0"];
    let rows = include_str!("../data/expressions.tsv").lines().skip(1);
    for (row, options) in rows.zip(options.iter().cycle()) {
        let [text, base, position, digits, hash] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("malformed row {row:?}")
        };
        let job = format!("{} {position} -b {base}{options}", text.replace(' ', "~"));
        assert_eq!(run(&format!("{job} -c 20")), digits, "{job}");
        assert_eq!(run(&format!("hash {}", job.replace(" --verify", ""))), hash, "{job}");
    }
}

#[test]
fn far_positions_in_small_and_large_budgets() {
    for (constant, options) in
        [("e", "-m 9M"), ("sqrt2", "-m 8M"), ("phi", "--verify"), ("ln10", "-m 24M")]
    {
        Known::at(constant, 10, 1_000_000).holds(options);
    }
    Known::at("gamma", 10, 100_000).holds("");
    assert_eq!(run("4*sum(k!^2*2^k/(2k+1)!)/2+2 1e5 -c 20"), pi(100_000, 20));
    assert_eq!(run("4atan(1/2)+4atan(1/3) 1 -c 30000"), pi(1, 30_000));
}

#[test]
fn auto_takes_blocks_where_it_is_faster() {
    assert_eq!(json("sum(1/(k^2*C(2k,k))) 1e6 -m 24M --shard 1/1 --plan")["method"], "blocks");
    assert_eq!(json("sum(1/(k^2*C(2k,k))) 1e9 -m 16M --plan")["method"], "bellard");
}

#[test]
fn a_plain_rational_is_exact() {
    assert_eq!(run("sqrt(9/4) 0 -c 4"), "1500");
    assert_eq!(run("-22/7 0 -c 8 --verify"), "31428571");
    assert_eq!(run("ln(4)-2ln(2) 1e13"), "0");
    assert_eq!(run("1/7 1e12+1 -c 6"), "571428");
    assert_eq!(run("hash 12.5 3"), "12500");
}

#[test]
fn a_hidden_rational_is_proved_or_refused() {
    assert_eq!(run("sqrt(8)-2sqrt(2)+1/3 100 -c 3"), "333");
    refuses(&mut command("sqrt(8)-2sqrt(2)+1/2 100"), "terminates in base 10");
    refuses(&mut command("sum(1/k!)-e 0"), "integer");
    refuses(&mut command("pi2-6zeta2 1"), "zero");
}

#[test]
fn a_budget_too_small_is_refused_with_one_that_works() {
    for job in ["e 1e8", "gamma 1e6 --verify", "ln(11)+zeta5 1e7", "hash sum(1/(k^2+1)/k!) 1e8"] {
        let (code, _, stderr) = outcome(&mut command(&format!("{job} -m 8M --plan")));
        assert!(code == 2 && stderr.contains("needs at least --memory"), "{job}: {stderr}");
        let needed = stderr.split_whitespace().last().unwrap();
        let method = &json(&format!("{job} -m {needed} --plan"))["method"];
        assert!(method == "blocks" || job.starts_with("gamma") && method == "expand", "{job}");
    }
}
