//! A serial log may begin in the middle of a line, and so in the middle of its time.

use super::column::Role;
use super::table::{Table, is_blank};
use crate::timeline::Clock;

/// Rows from which the usual step is told.
const ROWS: usize = 8;

/// Whether the time of the first row is only the end of what the following rows lead one to expect.
pub fn starts_within_a_time(lines: &[String], table: &Table, roles: &[Role]) -> bool {
    let rows = lines.iter().skip(table.first_line as usize - 1);
    let rows = rows.filter(|line| !is_blank(line)).take(ROWS);
    let times =
        Vec::from_iter(rows.filter_map(|line| table.dialect.cells(line).into_iter().next()));
    let (Some(&Role::Time(clock)), [first, second, _, ..]) = (roles.first(), &times[..]) else {
        return false;
    };
    if first.len() >= second.len() {
        return false;
    }
    if clock == Clock::Dial {
        let colons = |time: &str| time.matches(':').count();
        return first.contains(char::is_numeric) && colons(first) < colons(second);
    }
    let values = Vec::from_iter(times.iter().map_while(|time| table.dialect.value(time)));
    let [start, next, _, ..] = values[..] else {
        return false;
    };
    let steps = values[1..].windows(2).map(|pair| pair[1] - pair[0]);
    let reach = 2.0 * steps.fold(0.0, f64::max);
    let is_true_zero = start == 0.0 && !table.columns[0].heading.whole.is_empty();
    if is_true_zero || (0.0..=reach).contains(&(next - start)) {
        return false;
    }
    ends_alike(first, second, reach)
}

/// Whether `first` is within `reach` before `second`, in the digits that it has.
fn ends_alike(first: &str, second: &str, reach: f64) -> bool {
    let digits = |time: &str| time.replace(['.', ','], "");
    let decimals = second
        .rfind(['.', ','])
        .map_or(0, |mark| second.len() - mark - 1);
    let (first, second) = (digits(first), digits(second));
    let (Ok(start), Ok(next)) = (first.parse::<u64>(), second.parse::<u64>()) else {
        return false;
    };
    let lap = 10i128.saturating_pow(first.len() as u32);
    let step = (i128::from(next) - i128::from(start)).rem_euclid(lap);
    step as f64 <= reach * 10f64.powi(decimals as i32)
}
