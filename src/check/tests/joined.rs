//! Texts that continue one another.

use super::packed::packed;
use super::{Fake, Options, assert_trouble, changed, span, wrapped};

fn parts(digits: &str) -> [String; 3] {
    let rows = |from: usize, to: usize| wrapped(&digits[from..to], 50, "\n") + "\n";
    [format!("3.\n{}", rows(0, 1030)), rows(1030, 2500), format!("Part 3\n{}", rows(2500, 3000))]
}

#[test]
fn files_that_continue_one_another_are_one_expansion() {
    let (pi, options) = (Fake::pi(), Options::default());
    let check = |digits: &str, format| {
        let files = parts(digits).map(|part| packed(format, part.as_bytes()));
        pi.check_files(&files.each_ref().map(Vec::as_slice), &options).unwrap()
    };
    let report = check(&pi.decimals(3000), "zip");
    assert!(report.is_match() && report.whole && report.positions == span(1, 3000), "{report}");
    assert!(report.to_string().contains("2.dat, line 1, column 6"), "{report}");
    for (position, file, line) in [(1030, "0.dat", 22), (1031, "1.dat", 1), (3000, "2.dat", 11)] {
        let mismatch =
            check(&changed(&pi.decimals(3000), position - 1, 10), "gzip").mismatch.unwrap();
        assert_eq!((mismatch.position, mismatch.place.line), (position as u64, Some(line)));
        assert!(mismatch.place.file.unwrap().contains(file));
    }
}

#[test]
fn parts_out_of_order_and_digits_unexplained_in_any_are_trouble() {
    let pi = Fake::pi();
    let [first, second, third] = parts(&pi.decimals(3000));
    let check = |files: &[&String]| {
        pi.check_files(
            &Vec::from_iter(files.iter().map(|file| file.as_bytes())),
            &Options::default(),
        )
    };
    assert_trouble(check(&[&first, &third, &second]), "give the files in order");
    let doubtful = format!("{second}\nThe rest\n{}", Fake::new(7, "0.5").decimals(30));
    assert_trouble(check(&[&first, &doubtful, &third]), "30 unexplained digits");
}
