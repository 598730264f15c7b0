//! Which cases a campaign runs.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::prose::listed;

/// Which cases to run. With the language, these decide every result, however many threads there are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// With a case's number, it decides the case.
    pub seed: u64,
    /// The number of the last case; `None` to go on until the supervisor says to stop.
    pub cases: Option<u64>,
    /// Which of the cases to run.
    pub shard: Shard,
    /// The steps after which a program is counted as having reached the limit, if not the usual.
    pub fuel: Option<u64>,
    /// The budget of every program, in uses of rules, if not the language's own range.
    pub size: Option<u32>,
    /// The properties to check; all if empty.
    pub properties: Vec<String>,
    /// Whether to shrink a counterexample.
    pub shrink: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            seed: 0,
            cases: Some(1000),
            shard: Shard::WHOLE,
            fuel: None,
            size: None,
            properties: Vec::new(),
            shrink: true,
        }
    }
}

/// One of several equal shares of the cases, which are numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// The number of its first case, from 1 to `of`.
    pub index: u64,
    /// How many shares there are.
    pub of: u64,
}

impl Shard {
    /// All the cases.
    pub const WHOLE: Shard = Shard { index: 1, of: 1 };

    /// The number of its case at `position`, counted from 0.
    pub(crate) fn number(self, position: u64) -> u64 {
        position.saturating_mul(self.of).saturating_add(self.index)
    }

    /// How many of the first `cases` are its own.
    pub fn share(self, cases: u64) -> u64 {
        cases.checked_sub(self.index).map_or(0, |rest| rest / self.of + 1)
    }

    /// Adds `more` to `shards`; all the shards of a campaign become [`Shard::WHOLE`].
    pub fn join(shards: &mut Vec<Shard>, more: &[Shard]) -> Result<(), String> {
        for shard in more {
            let Shard { index, of } = *shard;
            if shards.contains(shard) || shards.contains(&Shard::WHOLE) {
                return Err(format!("the cases of its shard {index}/{of} are already counted"));
            }
            if let Some(other) = shards.iter().find(|other| other.of != of) {
                return Err(format!("it is one of {of} shards, not of {}", other.of));
            }
            shards.push(*shard);
        }
        shards.sort_by_key(|shard| shard.index);
        if shards.first().is_some_and(|first| first.of == shards.len() as u64) {
            *shards = vec![Shard::WHOLE];
        }
        Ok(())
    }

    /// Says which shards a report covers, unless it is all of them.
    pub fn describe(shards: &[Shard]) -> Option<String> {
        let of = shards.first().filter(|first| **first != Shard::WHOLE)?.of;
        let indices: Vec<String> = shards.iter().map(|shard| shard.index.to_string()).collect();
        Some(format!("only {} of {of}", listed(&indices)))
    }
}

/// Reads `I/N`. Shard 0 is shard `N`, so that counting from 0 and from 1 both cover every case.
impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((0, of)) if of > 0 => Ok(Shard { index: of, of }),
            Some((index, of)) if of > 0 && index <= of => Ok(Shard { index, of }),
            _ => Err("expected I/N with N at least 1 and I at most N, such as 2/8".to_owned()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cover_each_case_once_whether_counted_from_zero_or_one() {
        for first in [0, 1] {
            let shards = (first..first + 3).map(|i| format!("{i}/3").parse::<Shard>().unwrap());
            let mut numbers: Vec<u64> =
                shards.flat_map(|s| (0..s.share(10)).map(move |at| s.number(at))).collect();
            numbers.sort();
            assert_eq!(numbers, (1..=10).collect::<Vec<_>>());
        }
        for bad in ["4/3", "0/0", "1", "a/b", "-1/2"] {
            assert!(bad.parse::<Shard>().is_err(), "{bad}");
        }
    }
}
