use super::*;
use crate::constant::lowering::formula;

fn digits(formula: &Formula, skipped: u64) -> Result<String> {
    let balls = Balls { bits: 4 * skipped + 100, threads: 1, work: &AtomicU64::new(0) };
    Ok(formula.digits(balls, 10, skipped, 10, None)?.digits)
}

/// The fault is in a step that is too small to show in the value's own first digits.
#[test]
fn a_step_that_goes_wrong_after_the_trial_gives_no_digits() {
    let mut faulty = formula("1/pi + ln(pi)/10^100").unwrap();
    assert_eq!(digits(&faulty, 0).unwrap(), "3183098861");
    for step in &mut faulty.steps {
        if let Kind::Ln(operand) = step.kind {
            step.kind = Kind::Atan(operand);
        }
    }
    assert!(digits(&faulty, 500).unwrap_err().to_string().starts_with(DISAGREEMENT));
}

/// The digits are Arb's.
#[test]
fn digits_that_the_trial_rules_out_are_caught() {
    let value = formula("-1/pi").unwrap();
    assert!(value.trial_allows("31830988618379067153", 10, 0));
    assert!(value.trial_allows("8379067153", 10, 10) && value.trial_allows("517cc1b727", 16, 0));
    assert!(!value.trial_allows("31830988618379077153", 10, 0));
    assert!(!value.trial_allows("0000000000", 10, 10));
}

#[test]
fn only_steps_with_floats_limit_the_precision() {
    for (text, has_floats) in
        [("acot(3)", true), ("agm(1,2)", true), ("Gamma(1/300)", true), ("Gamma(1/3)/pi", false)]
    {
        let value = formula(text).unwrap();
        let last = (FUNCTION_BITS - 32).saturating_add_signed(-value.loss);
        assert!(value.ensure_in_range(last, 2).is_ok(), "{text}");
        assert_eq!(value.ensure_in_range(last + 1, 2).is_err(), has_floats, "{text}");
    }
}
