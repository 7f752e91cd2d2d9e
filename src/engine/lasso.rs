//! Infinite sequences that end by repeating.

/// The shortest way to write `prefix` followed by `turn` for ever.
pub fn shortest_lasso<T: PartialEq + Clone>(prefix: &[T], turn: &[T]) -> (Vec<T>, Vec<T>) {
    let is_period =
        |&period: &usize| turn.len().is_multiple_of(period) && turn[period..] == turn[..turn.len() - period];
    let mut turn = turn[..(1..turn.len()).find(is_period).unwrap_or(turn.len())].to_vec();
    let shared = prefix.iter().rev().zip(turn.iter().rev().cycle()).take_while(|(a, b)| a == b).count();
    let shift = shared.checked_rem(turn.len()).unwrap_or(0);
    turn.rotate_right(shift);
    (prefix[..prefix.len() - shared].to_vec(), turn)
}
