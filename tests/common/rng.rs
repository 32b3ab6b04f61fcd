//! Random choices from a seed, and text that is filled in with them.

#![allow(dead_code, reason = "each user takes a part")]

use wakelab::internal::uniform;

/// A stream of random choices.
pub struct Rng {
    seed: u64,
    drawn: u64,
}

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self { seed, drawn: 0 }
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.drawn += 1;
        low + (high - low) * uniform(self.seed, &[self.drawn])
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Fills in a template: `<a|b|c>` becomes one of those, and `<0.1~2>` a number between the two. They may nest.
    pub fn fill(&mut self, template: &str) -> String {
        let mut text = template.to_owned();
        while let Some(start) = text.rfind('<') {
            let end = start + text[start..].find('>').unwrap();
            let choice = match text[start + 1..end].split_once('~') {
                Some((low, high)) => {
                    format!("{:.4}", self.between(low.parse().unwrap(), high.parse().unwrap()))
                }
                None => self.pick(&text[start + 1..end].split('|').collect::<Vec<_>>()).to_owned(),
            };
            text.replace_range(start..=end, &choice);
        }
        text
    }
}
