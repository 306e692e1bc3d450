//! Valid models, damaged at random, are read or refused with a short message: never a panic.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const MODELS: [&str; 4] = [
    include_str!("../../../../tests/models/cooling.alt"),
    include_str!("../../../../tests/models/wearout.alt"),
    include_str!("../../../../tests/gts/language.alt"),
    include_str!("../../../../tests/gts/version-1.xml"),
];

/// Reads the bytes, and says whether they are a model.
fn is_read(bytes: &[u8]) -> bool {
    let Err(error) = check_bytes("model", bytes, &ReadOptions::default(), &Budget::default()) else { return true };
    let message = error.to_string();
    assert!(
        message.contains("error: ") && message.len() < 40_000,
        "{message}\nfor\n{}",
        String::from_utf8_lossy(bytes)
    );
    false
}

/// Words and single signs, with the blanks after them.
fn tokens(text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut starts = vec![0];
    let pairs = text.chars().zip(text.char_indices().skip(1));
    starts.extend(
        pairs.filter(|&(a, (_, b))| !(b.is_whitespace() || is_word(a) && is_word(b))).map(|(_, (start, _))| start),
    );
    starts.push(text.len());
    starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}

fn mutate<T: Clone>(original: &[T], random: &mut impl Rng) -> Vec<T> {
    let mut items = original.to_vec();
    for _ in 0..random.random_range(1..=2) {
        let (here, there) = (random.random_range(0..items.len()), random.random_range(0..items.len()));
        match random.random_range(0..4) {
            0 => drop(items.remove(here)),
            1 => items.insert(here, items[there].clone()),
            2 => items[here] = items[there].clone(),
            _ => items.swap(here, there),
        }
    }
    items
}

#[test]
fn mutants_never_panic() {
    let mut accepted = 0;
    for seed in 0..1500 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let text = *MODELS.choose(&mut random).unwrap();
        let mutant = match seed % 3 {
            0 => mutate(&tokens(text), &mut random).concat().into_bytes(),
            1 => mutate(&text.split_inclusive('\n').collect::<Vec<_>>(), &mut random).concat().into_bytes(),
            _ => mutate(text.as_bytes(), &mut random),
        };
        accepted += usize::from(is_read(&mutant));
    }
    assert!((50..750).contains(&accepted), "{accepted} mutants are models, so the test has lost its bite");
}

#[test]
fn a_file_cut_inside_its_last_block_is_refused() {
    for text in MODELS {
        let last_block = text.rfind("\nblock").or(text.find("<altarica")).unwrap();
        for length in (last_block + 2..text.trim_end().len()).step_by(text.len() / 100) {
            assert!(!is_read(&text.as_bytes()[..length]), "{}", &text[..length]);
        }
    }
}
